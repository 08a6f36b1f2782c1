/* SPDX-License-Identifier: MIT */
/* Little-endian fields at any alignment. */
#ifndef WHET_BASE_STREAM_BYTES_H
#define WHET_BASE_STREAM_BYTES_H

#include <endian.h>
#include <string.h>

#include "base/types.h"

static inline u32 get_le32(const char *at)
{
	u32 value;

	memcpy(&value, at, sizeof(value));
	return le32toh(value);
}

static inline u64 get_le64(const char *at)
{
	u64 value;

	memcpy(&value, at, sizeof(value));
	return le64toh(value);
}

static inline void put_le32(char *at, u32 value)
{
	value = htole32(value);
	memcpy(at, &value, sizeof(value));
}

static inline void put_le64(char *at, u64 value)
{
	value = htole64(value);
	memcpy(at, &value, sizeof(value));
}

#endif
