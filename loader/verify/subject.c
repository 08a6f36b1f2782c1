// SPDX-License-Identifier: MIT
#include <bpf/bpf.h>
#include <bpf/libbpf.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/error.h"
#include "base/text.h"
#include "loader/image.h"
#include "loader/verify/globals.h"
#include "loader/verify/remarks.h"
#include "loader/verify/sections.h"
#include "loader/verify/subject.h"
#include "loader/verify/unopened.h"

#define STRUCT_OPS ".struct_ops"
#define LINKED_OPS STRUCT_OPS ".link"

/*
 * libbpf before 1.2 does not know the section. It differs only in how it is
 * attached, so its name is cut short, among ELF's strings and BTF's.
 */
static void unlink_struct_ops(struct buffer *image)
{
	char *at = image->data, *end = at + image->size;

	if (!image_section(image, LINKED_OPS).size ||
	    image_section(image, STRUCT_OPS).size)
		return;
	while ((at = memmem(at, end - at, LINKED_OPS, sizeof(LINKED_OPS))))
		at[strlen(STRUCT_OPS)] = '\0';
}

void verify_subject_init(struct verify_subject *subject,
			 const struct buffer *object,
			 const struct verify_opts *opts,
			 struct verify_result *result)
{
	*subject = (struct verify_subject){ .opts = opts, .result = result };
	buffer_append(&subject->image, buffer_text(object), object->size);
	unlink_struct_ops(&subject->image);
}

/*
 * libbpf 1.1 crashes when the template of a map of maps is resized. So this
 * makes one in its place; if it cannot, loading fails, and names the map.
 */
static void resize_inner(struct verify_subject *subject, struct bpf_map *outer,
			 u32 entries)
{
	const struct bpf_map *inner = bpf_map__inner_map(outer);
	LIBBPF_OPTS(bpf_map_create_opts, options,
		    .map_flags = bpf_map__map_flags(inner));
	int fd = bpf_map_create(bpf_map__type(inner), NULL,
				bpf_map__key_size(inner),
				bpf_map__value_size(inner), entries, &options);

	if (fd < 0)
		return;
	*ARRAY_PUSH(subject->templates, subject->nr_templates) = fd;
	bpf_map__set_inner_map_fd(outer, fd);
}

static void close_templates(struct verify_subject *subject)
{
	while (subject->nr_templates)
		close(subject->templates[--subject->nr_templates]);
	free(subject->templates);
	subject->templates = NULL;
}

/* As global_set(). The template of a map of maps is called "OUTER.inner". */
static int map_size_set(struct verify_subject *subject,
			struct bpf_object *object,
			const struct verify_setting *setting)
{
	struct bpf_map *map;
	u32 entries;

	if (!verify_setting_size(setting, &entries))
		return 0;
	bpf_object__for_each_map(map, object) {
		const struct bpf_map *inner = bpf_map__inner_map(map);

		if (!strcmp(bpf_map__name(map), setting->name))
			return !bpf_map__set_max_entries(map, entries);
		if (inner && !strcmp(bpf_map__name(inner), setting->name)) {
			resize_inner(subject, map, entries);
			return 1;
		}
	}
	return 0;
}

/* A template can be given its size only once. */
static bool is_overridden(const struct verify_settings *settings, size_t index)
{
	const struct verify_setting *setting = &settings->at[index];

	while (setting->kind == SETTING_MAP_SIZE && ++index < settings->count)
		if (settings->at[index].kind == SETTING_MAP_SIZE &&
		    !strcmp(settings->at[index].name, setting->name))
			return true;
	return false;
}

static int apply_settings(struct verify_subject *subject,
			  struct bpf_object *object)
{
	const struct verify_settings *settings = &subject->opts->settings;
	struct verify_result *result = subject->result;

	for (size_t i = 0; i < settings->count; i++) {
		const struct verify_setting *setting = &settings->at[i];
		int applied;

		if (is_overridden(settings, i))
			continue;
		applied = setting->kind == SETTING_GLOBAL ?
				  global_set(object, setting) :
				  map_size_set(subject, object, setting);
		if (applied < 0)
			return applied;
		if (applied && !words_have(&result->settings, setting->name))
			words_add(&result->settings, xstrdup(setting->name));
	}
	return 0;
}

static bool has_map_of_maps(const struct bpf_object *object)
{
	struct bpf_map *map;

	bpf_object__for_each_map(map, object)
		if (bpf_map__type(map) == BPF_MAP_TYPE_ARRAY_OF_MAPS ||
		    bpf_map__type(map) == BPF_MAP_TYPE_HASH_OF_MAPS)
			return true;
	return false;
}

/*
 * Allocating a hash's entries can take far longer than verifying, and since
 * Linux 6.1 no verdict depends on it. But an inner map must keep the flags of
 * its template.
 */
static void skip_preallocation(struct bpf_object *object)
{
	struct bpf_map *map;

	if (has_map_of_maps(object))
		return;
	bpf_object__for_each_map(map, object)
		if (bpf_map__type(map) == BPF_MAP_TYPE_HASH ||
		    bpf_map__type(map) == BPF_MAP_TYPE_PERCPU_HASH)
			bpf_map__set_map_flags(map, bpf_map__map_flags(map) |
							    BPF_F_NO_PREALLOC);
}

struct bpf_object *verify_subject_open(struct verify_subject *subject)
{
	LIBBPF_OPTS(bpf_object_open_opts, options, .object_name = "whet");
	struct bpf_program *program;
	struct bpf_object *object;
	struct bpf_map *map;

	close_templates(subject);
	sections_register();
	remarks_restart();
	object = bpf_object__open_mem(subject->image.data, subject->image.size,
				      &options);
	if (!object) {
		verify_blame_unopened(&subject->image, errno, subject->result);
		return NULL;
	}
	if (apply_settings(subject, object)) {
		verify_add_error(subject->result, ERR_INPUT, NULL);
		bpf_object__close(object);
		return NULL;
	}
	bpf_object__for_each_map(map, object) {
		bpf_map__set_pin_path(map, NULL);
		if (words_have(&subject->absent_maps, bpf_map__name(map)))
			bpf_map__set_autocreate(map, false);
	}
	skip_preallocation(object);
	bpf_object__for_each_program(program, object)
		section_settle_type(object, program, subject->opts->type);
	remarks_restart();
	return object;
}

static bool needs_size(const struct bpf_map *map)
{
	const char *type = libbpf_bpf_map_type_str(bpf_map__type(map));

	return type && !has_suffix(type, "_storage") &&
	       !bpf_map__max_entries(map);
}

static void add_map_fault(struct verify_result *result, struct bpf_map *map,
			  int err)
{
	const struct bpf_map *inner = bpf_map__inner_map(map);
	const struct bpf_map *unsized = inner && needs_size(inner) ? inner :
								     map;
	const char *name = bpf_map__name(unsized);
	char *remedy;

	if (needs_size(unsized)) {
		remedy = xasprintf(
			"give the size that its loader would set, as in --map-size %s=4096",
			name);
		verify_add_fault(
			result, NULL, VERIFY_UNVERIFIABLE, remedy,
			"the map %s cannot be made: its max_entries is 0",
			name);
	} else {
		remedy = xasprintf(
			"check its key, value and flags, and that this kernel has its type; --map-size %s=N gives it another size",
			name);
		verify_add_fault(
			result, NULL, VERIFY_UNVERIFIABLE, remedy,
			"the map %s (%s, %u entries) cannot be made: %s", name,
			libbpf_bpf_map_type_str(bpf_map__type(map)) ?:
				"of an unknown type",
			bpf_map__max_entries(map), strerror(-err))
			->kernel_lacks =
			err == -EINVAL &&
			libbpf_probe_bpf_map_type(bpf_map__type(map), NULL) ==
				0;
	}
	free(remedy);
}

static bool drop_map(struct verify_subject *subject,
		     const struct bpf_object *object, int err)
{
	struct bpf_map *map;

	bpf_object__for_each_map(map, object) {
		const char *name = bpf_map__name(map);

		if (!remark_starting("map '%s': failed", name) ||
		    words_have(&subject->absent_maps, name))
			continue;
		words_add(&subject->absent_maps, xstrdup(name));
		add_map_fault(subject->result, map, err);
		return true;
	}
	return false;
}

static bool drop_kfunc(struct verify_subject *subject)
{
	char *name = remark_missing_kfunc();
	bool is_dropped = name && image_weaken(&subject->image, name);

	if (is_dropped) {
		subject->lacks_kfunc = true;
		verify_add_fault(
			subject->result, NULL, VERIFY_UNVERIFIABLE,
			"use a kernel that has it, or declare it __weak and test for it before its use",
			"this kernel lacks the kfunc %s, which the object needs",
			name)
			->kernel_lacks = true;
	}
	free(name);
	return is_dropped;
}

bool verify_subject_drop_obstacle(struct verify_subject *subject,
				  const struct bpf_object *object, int err)
{
	return drop_map(subject, object, err) || drop_kfunc(subject);
}

void verify_subject_free(struct verify_subject *subject)
{
	close_templates(subject);
	words_free(&subject->absent_maps);
	buffer_free(&subject->image);
}
