/* SPDX-License-Identifier: MIT */
/* All that the compiler knows of a task: its manifest and its header. */
#ifndef WHET_POLICY_TEMPLATE_H
#define WHET_POLICY_TEMPLATE_H

#include "base/buffer.h"
#include "policy/type.h"

#define TEMPLATE_MAX_ENTRIES 8
#define NO_UNIT (-1)
/* In a user's task, of whatever names no other. */
#define DEFAULT_UNIT "number"

/* A field of the context, or an entry point. */
struct template_item {
	char *name;
	enum ir_type type;
	int unit;      /* an index into the units, or NO_UNIT */
	int length;    /* of an array; else 0 */
	bool required; /* of an entry point */
};

/* A setting, a unit's usual magnitudes, or an enumerator of the header. */
struct template_number {
	char *name;
	s64 value;
	s64 low;
	s64 high;
	/*
	 * Of a setting: the features and entry points that alone it shapes. Of
	 * a unit: the feature of which its range is in percent. Else NULL.
	 */
	char *features;
	/* The tag of the enum that its values are from; else NULL. */
	char *choices;
	int line; /* in the manifest */
};

struct template
{
	char *name;
	char *header;	    /* the text of <whet/NAME.h> */
	char *context;	    /* the tag of the struct that policies read */
	char *required;	    /* entry points, separated by commas */
	char *bpf_scaffold; /* NULL unless the task runs in the kernel */
	char *c_scaffold;
	char *c_prefixes; /* of its names, which get the user's prefix */
	char *fixed;	  /* settings that a search leaves alone */
	char *unbred;	  /* features that the built-in generator leaves out */
	int max_lines;
	bool is_external; /* its manifest has an [evaluator] */
	bool is_exported; /* to a command: see native_export() */
	size_t context_size;

	struct template_item *features, *entries;
	size_t nr_features, nr_entries;
	struct template_number *settings, *units, *symbols;
	size_t nr_settings, nr_units, nr_symbols;
};

/* @path names the manifest in messages. */
int template_open(const char *path, const char *manifest, const char *header,
		  struct template **template);
void template_close(struct template *template);

bool template_is_builtin(const char *name);
/* From the assets, where a user's task is mounted too. It stays open. */
int template_builtin(const char *name, const struct template **template);

/* These give an index, or -1. */
int template_find_item(const struct template_item *items, size_t count,
		       const char *name);
int template_find_number(const struct template_number *numbers, size_t count,
			 const char *name);

/* The symbol of @number's enum that has @value, or -1. */
int template_choice(const struct template *template,
		    const struct template_number *number, s64 value);

#define template_feature(t, name) \
	template_find_item((t)->features, (t)->nr_features, name)
#define template_entry(t, name) \
	template_find_item((t)->entries, (t)->nr_entries, name)
#define template_setting(t, name) \
	template_find_number((t)->settings, (t)->nr_settings, name)
#define template_symbol(t, name) \
	template_find_number((t)->symbols, (t)->nr_symbols, name)

static inline bool template_in_kernel(const struct template *template)
{
	return template->bpf_scaffold;
}

#endif
