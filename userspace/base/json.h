/* SPDX-License-Identifier: MIT */
/* Shorthands for cJSON. What is read may be missing, or of another type. */
#ifndef WHET_BASE_JSON_H
#define WHET_BASE_JSON_H

#include <cJSON.h>
#include <string.h>

#include "base/types.h"

static inline cJSON *json_get(const cJSON *object, const char *name)
{
	return cJSON_GetObjectItemCaseSensitive(object, name);
}

/* "" unless it is a string. */
static inline const char *json_string(const cJSON *item)
{
	const char *text = cJSON_GetStringValue(item);

	return text ? text : "";
}

static inline const char *json_text(const cJSON *object, const char *name)
{
	return json_string(json_get(object, name));
}

static inline bool json_is(const cJSON *object, const char *name,
			   const char *text)
{
	return !strcmp(json_text(object, name), text);
}

/* NaN unless it is a number. */
static inline double json_number(const cJSON *object, const char *name)
{
	return cJSON_GetNumberValue(json_get(object, name));
}

static inline bool json_has_number(const cJSON *object, const char *name)
{
	return cJSON_IsNumber(json_get(object, name));
}

/* 0 unless it is a number within range. */
static inline s64 json_integer(const cJSON *object, const char *name)
{
	double value = json_number(object, name);

	return value > -1e18 && value < 1e18 ? (s64)value : 0;
}

static inline cJSON *json_first(const cJSON *array)
{
	return array ? array->child : NULL;
}

static inline cJSON *json_last(const cJSON *array)
{
	return json_first(array) ? array->child->prev : NULL;
}

/* The first object in @array whose member @name is @text, or NULL. */
static inline cJSON *json_find(const cJSON *array, const char *name,
			       const char *text)
{
	cJSON *item;

	cJSON_ArrayForEach(item, array)
		if (json_is(item, name, text))
			return item;
	return NULL;
}

static inline cJSON *json_push_object(cJSON *array)
{
	cJSON *item = cJSON_CreateObject();

	cJSON_AddItemToArray(array, item);
	return item;
}

static inline void json_push_text(cJSON *array, const char *text)
{
	cJSON_AddItemToArray(array, cJSON_CreateString(text));
}

/* Add or replace a member, and take @value over. NULL adds nothing. */
static inline void json_set(cJSON *object, const char *name, cJSON *value)
{
	if (!cJSON_ReplaceItemInObjectCaseSensitive(object, name, value))
		cJSON_AddItemToObject(object, name, value);
}

static inline void json_increase(cJSON *object, const char *name, double amount)
{
	if (json_has_number(object, name))
		amount += json_number(object, name);
	json_set(object, name, cJSON_CreateNumber(amount));
}

/* Set copies of all the members of @from. */
static inline void json_merge(cJSON *object, const cJSON *from)
{
	cJSON *member;

	cJSON_ArrayForEach(member, from)
		json_set(object, member->string, cJSON_Duplicate(member, true));
}

#endif
