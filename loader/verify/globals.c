// SPDX-License-Identifier: MIT
#include <bpf/btf.h>
#include <bpf/libbpf.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "base/error.h"
#include "loader/verify/btf_types.h"
#include "loader/verify/globals.h"

#define MAX_NESTING 16

#define fail_setting(setting, format, ...)                                \
	fail_input("%s: %s: " format, (setting)->origin, (setting)->name, \
		   ##__VA_ARGS__)

/* A variable, or a part of one. */
struct place {
	const struct btf *btf;
	const struct btf_type *type; /* without typedefs and qualifiers */
	u64 bit;		     /* from the start of its section */
	u32 width;		     /* of a bit-field; else 0 */
};

static bool is_named(const struct btf *btf, u32 name_offset, const char *name,
		     size_t length)
{
	const char *own = btf__name_by_offset(btf, name_offset);

	return own && strlen(own) == length && !strncmp(own, name, length);
}

static bool find_variable(const struct bpf_map *map, const char *name,
			  size_t length, struct place *place)
{
	const struct btf_type *section =
		btf__type_by_id(place->btf, bpf_map__btf_value_type_id(map));

	if (!section || !btf_is_datasec(section))
		return false;
	for (int i = 0; i < btf_vlen(section); i++) {
		const struct btf_var_secinfo *info = btf_var_secinfos(section) +
						     i;
		const struct btf_type *variable = btf__type_by_id(place->btf,
								  info->type);

		if (variable &&
		    is_named(place->btf, variable->name_off, name, length)) {
			place->type = bare_type(place->btf, variable->type);
			place->bit = 8ULL * info->offset;
			return true;
		}
	}
	return false;
}

static bool enter_member(struct place *place, const char *name, size_t length,
			 int depth)
{
	const struct btf_type *type = place->type;

	if (!btf_is_composite(type) || depth == MAX_NESTING)
		return false;
	for (int i = 0; i < btf_vlen(type); i++) {
		const struct btf_member *member = btf_members(type) + i;
		struct place inner = {
			place->btf,
			bare_type(place->btf, member->type),
			place->bit + btf_member_bit_offset(type, i),
			btf_member_bitfield_size(type, i),
		};

		if (member->name_off ?
			    is_named(place->btf, member->name_off, name,
				     length) :
			    enter_member(&inner, name, length, depth + 1)) {
			*place = inner;
			return true;
		}
	}
	return false;
}

static bool enter_element(struct place *place, u64 index)
{
	const struct btf_array *array = btf_array(place->type);

	if (!btf_is_array(place->type) || index >= array->nelems)
		return false;
	place->bit += 8 * index * btf__resolve_size(place->btf, array->type);
	place->type = bare_type(place->btf, array->type);
	return true;
}

/* Follow ".member" and "[index]" to the end of @path. */
static int descend(const struct verify_setting *setting, const char *path,
		   struct place *place)
{
	while (*path) {
		size_t length = strcspn(path + 1, ".[");
		char *end;
		u64 index = strtoull(path + 1, &end, 0);

		if (*path == '.' && !enter_member(place, path + 1, length, 0))
			return fail_setting(setting, "there is no member %.*s",
					    (int)length, path + 1);
		if (*path == '[' &&
		    (length < 2 || end != path + length || *end != ']' ||
		     !enter_element(place, index)))
			return fail_setting(setting,
					    "there is no element [%.*s",
					    (int)length, path + 1);
		path += 1 + length;
	}
	return 0;
}

static bool read_enumerator(const struct place *place, const char *name,
			    u64 *value)
{
	const struct btf_type *type = place->type;
	size_t length = strlen(name);

	for (int i = 0; btf_is_any_enum(type) && i < btf_vlen(type); i++) {
		bool is_wide = btf_is_enum64(type);

		if (is_named(place->btf,
			     is_wide ? btf_enum64(type)[i].name_off :
				       btf_enum(type)[i].name_off,
			     name, length)) {
			*value = is_wide ? btf_enum64_value(btf_enum64(type) +
							    i) :
					   (u64)btf_enum(type)[i].val;
			return true;
		}
	}
	return false;
}

static bool has_encoding(const struct btf_type *type, u8 encoding)
{
	return btf_is_int(type) && (btf_int_encoding(type) & encoding);
}

static int read_number(const struct verify_setting *setting,
		       const struct place *place, u32 bits, u64 *value)
{
	bool is_signed = has_encoding(place->type, BTF_INT_SIGNED) ||
			 (btf_is_any_enum(place->type) &&
			  btf_kflag(place->type));
	u64 most = has_encoding(place->type, BTF_INT_BOOL) ?
			   1 :
			   ~0ULL >> (64 - bits) >> is_signed;
	const char *text = setting->value;
	bool is_negative = *text == '-';
	char *end;

	*value = !strcasecmp(text, "true");
	if (*value || !strcasecmp(text, "false") ||
	    read_enumerator(place, text, value))
		return 0;
	errno = 0;
	*value = strtoull(text + is_negative, &end, 0);
	if (*end || end == text + is_negative)
		return fail_setting(
			setting,
			"\"%s\" is not a whole number, true, false or a name of its enum",
			text);
	if (errno || *value > (is_negative ? is_signed * (most + 1) : most))
		return fail_setting(setting,
				    "%s is out of range; give %lld to %llu",
				    text, is_signed ? -(s64)most - 1 : 0, most);
	if (is_negative)
		*value = -*value;
	return 0;
}

static int store_number(const struct verify_setting *setting,
			const struct place *place, u8 *data, size_t size)
{
	u32 bits = place->width ?: 8 * place->type->size;
	u64 value;

	if ((!btf_is_int(place->type) && !btf_is_any_enum(place->type)) ||
	    !bits || bits > 64 || place->bit / 8 >= size ||
	    place->bit + bits > 8 * size)
		return fail_setting(
			setting,
			"this is no integer, bool, enum or string; name a part of it, as in NAME.member or NAME[0]");
	if (read_number(setting, place, bits, &value))
		return ERR_INPUT;
	for (u64 bit = place->bit; bits--; bit++, value >>= 1) {
		data[bit / 8] &= ~(1 << bit % 8);
		data[bit / 8] |= (value & 1) << bit % 8;
	}
	return 0;
}

/* How many bytes the array of characters at @place holds; 0 if it is none. */
static size_t string_size(const struct place *place, size_t section_size)
{
	const struct btf_array *array = btf_array(place->type);
	const struct btf_type *element;

	if (!btf_is_array(place->type) ||
	    place->bit / 8 + array->nelems > section_size)
		return 0;
	element = bare_type(place->btf, array->type);
	return has_encoding(element, BTF_INT_SIGNED | BTF_INT_CHAR) &&
			       element->size == 1 ?
		       array->nelems :
		       0;
}

static int store(const struct verify_setting *setting,
		 const struct place *place, u8 *data, size_t size)
{
	size_t room = string_size(place, size);

	if (!room)
		return store_number(setting, place, data, size);
	if (strlen(setting->value) >= room)
		return fail_setting(setting, "it holds at most %zu characters",
				    room - 1);
	strncpy((char *)data + place->bit / 8, setting->value, room);
	return 0;
}

static int store_in_map(const struct verify_setting *setting,
			const struct place *place, struct bpf_map *map)
{
	size_t size = 0;
	const void *initial = bpf_map__initial_value(map, &size);
	u8 *data;
	int err;

	if (!initial)
		return fail_setting(setting, "it has no initial value to set");
	data = xmemdup(initial, size);
	err = store(setting, place, data, size);
	if (!err && bpf_map__set_initial_value(map, data, size))
		err = fail_setting(setting, "only libbpf may set this");
	free(data);
	return err;
}

int global_set(struct bpf_object *object, const struct verify_setting *setting)
{
	struct place place = { .btf = bpf_object__btf(object) };
	size_t length = strcspn(setting->name, ".[");
	struct bpf_map *map;

	if (!place.btf)
		return 0;
	bpf_object__for_each_map(map, object) {
		if (!find_variable(map, setting->name, length, &place))
			continue;
		if (descend(setting, setting->name + length, &place) ||
		    store_in_map(setting, &place, map))
			return ERR_INPUT;
		return 1;
	}
	return 0;
}
