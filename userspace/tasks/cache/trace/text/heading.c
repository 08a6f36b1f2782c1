// SPDX-License-Identifier: MIT
#include <ctype.h>
#include <string.h>

#include "base/text.h"
#include "tasks/cache/trace/text/cell.h"
#include "tasks/cache/trace/text/heading.h"

struct letters {
	char text[64];
};

/* An "id" may number the rows, so it gives way to a "key". */
static const struct {
	const char *names;
	struct heading heading;
} vocabulary[] = {
	{ "key keys cachekey objectkey objkey keyid keyhash anonymizedkey "
	  "object obj objectid objid oid",
	  { .rank = 3, .role = ROLE_KEY } },
	{ "id ids item itemid url uri path file fileid filename hash page pages "
	  "pageid pageno pagenumber address addr vaddr",
	  { .rank = 2, .role = ROLE_KEY } },
	{ "lbn lba offset iooffset sector block blocks blk blockid blockno "
	  "blocknumber",
	  { .rank = 2, .role = ROLE_KEY, .is_offset = true } },
	{ "name objectname resource", { .rank = 1, .role = ROLE_KEY } },
	{ "size objectsize objsize itemsize",
	  { .rank = 3, .role = ROLE_SIZE } },
	{ "valuesize valsize valuelen",
	  { .rank = 2, .role = ROLE_SIZE, .lacks_key = true } },
	{ "bytes nbytes length len sz iosize requestsize reqsize responsesize "
	  "filesize contentlength",
	  { .rank = 1, .role = ROLE_SIZE } },
	{ "time timestamp ts clocktime realtime",
	  { .rank = 2, .role = ROLE_TIME } },
	{ "t datetime requesttime reqtime accesstime",
	  { .rank = 1, .role = ROLE_TIME } },
	{ "keysize keylen", { .rank = 1, .role = ROLE_KEY_SIZE } },
	{ "host hostname", { .rank = 1, .role = ROLE_HOST } },
	{ "disk diskid disknumber device deviceid dev volume volumeid asu lun",
	  { .rank = 1, .role = ROLE_DISK } },
};

static struct letters letters_of(const char *text)
{
	struct letters letters = { 0 };
	size_t length = 0;

	for (; *text && length < sizeof(letters.text) - 1; text++)
		if (isalnum((u8)*text) || !isascii(*text))
			letters.text[length++] = tolower((u8)*text);
	return letters;
}

bool headings_match(const char *a, const char *b)
{
	return !strcmp(letters_of(a).text, letters_of(b).text);
}

double heading_unit(enum role role, const char *text)
{
	struct letters letters = letters_of(text);
	const char *unit = letters.text;

	if (has_prefix(unit, "in"))
		unit += 2;
	if (role == ROLE_SIZE)
		return size_unit(unit);
	return role == ROLE_TIME ? time_unit(unit) : 0;
}

static struct heading look_up(const char *name)
{
	for (size_t i = 0; i < ARRAY_SIZE(vocabulary); i++)
		if (is_one_of(name, vocabulary[i].names))
			return vocabulary[i].heading;
	return (struct heading){ 0 };
}

struct heading heading_read(const char *text)
{
	struct letters whole = letters_of(text), name = whole;

	/* The longest known name that only a unit follows. */
	for (size_t length = strlen(whole.text); length; length--) {
		const char *rest = whole.text + length;
		struct heading heading;

		name.text[length] = '\0';
		heading = look_up(name.text);
		if (!heading.rank)
			continue;
		if (!*rest)
			return heading;
		heading.unit = length > 1 ? heading_unit(heading.role, rest) :
					    0;
		if (heading.unit)
			return heading;
	}
	return (struct heading){ 0 };
}
