/* SPDX-License-Identifier: MIT */
/* What became of each file that was verified, and of the programs in it. */
#ifndef WHET_LOADER_VERIFY_RESULT_H
#define WHET_LOADER_VERIFY_RESULT_H

#include "base/words.h"
#include "policy/diagnostic.h"

/* From best to worst, as their exit statuses rank. */
enum verify_verdict {
	VERIFY_OK,
	VERIFY_OVER_LIMIT, /* accepted, but it fails a gate */
	VERIFY_REGRESSED,  /* likewise */
	VERIFY_REJECTED,
	VERIFY_UNVERIFIABLE,
	VERIFY_UNREADABLE,
};

/* As they are printed; ends with NULL. */
extern const char *const verify_verdicts[];

struct verify_program {
	char *name;
	char *section;
	char *type;
	enum verify_verdict verdict;
	u32 insns; /* that the verifier processed */
	u32 states;
	u32 peak_states;
	u32 stack;	    /* bytes, with the functions that it calls */
	char *stack_depths; /* of each function, as "16+0+64"; may be NULL */
	u32 baseline_insns; /* 0: it was not compared */
	char *log;	    /* the verifier's, if it was asked for; else NULL */
};

struct verify_fault {
	enum verify_verdict verdict;
	char *program; /* NULL: the fault is the whole file's */
	char *file;    /* that @line is in; NULL: the file that was verified */
	int line;      /* 0 where none is known */
	int column;
	char *source; /* the text of that line; may be NULL */
	char *message;
	char *remedy;	   /* may be NULL */
	bool kernel_lacks; /* a feature, so another kernel may do */
};

/* One file on one kernel. It owns all its strings. */
struct verify_result {
	char *file;
	char *kernel; /* NULL: the running one */
	struct verify_program *programs;
	size_t nr_programs;
	struct verify_fault *faults;
	size_t nr_faults;
	struct words settings; /* the names of those that applied to it */
};

/* Start from { 0 }. */
struct verify_results {
	struct verify_result *at;
	size_t count;
};

/* These copy their strings. What they return lasts until the next is added. */
struct verify_result *verify_results_add(struct verify_results *results,
					 const char *file, const char *kernel);
struct verify_program *verify_add_program(struct verify_result *result,
					  const char *name, const char *section,
					  const char *type);
/* @program takes the verdict too. It and @remedy may be NULL. */
struct verify_fault *verify_add_fault(struct verify_result *result,
				      struct verify_program *program,
				      enum verify_verdict verdict,
				      const char *remedy, const char *format,
				      ...) __printf(5, 6);
/* The end of @path that leads there from the current folder, or all of it. */
const char *verify_short_path(const char *path);
/* Say that its line is in @path. */
void verify_fault_set_file(const struct verify_result *result,
			   struct verify_fault *fault, const char *path);
/* What @err stands for: @diagnostics if there are any, else last_error(). */
void verify_add_error(struct verify_result *result, int err,
		      const struct diagnostics *diagnostics);

/* A NULL @program stands for the file as a whole. */
bool verify_fault_is_of(const struct verify_fault *fault,
			const struct verify_program *program);
/* The worst among its faults. */
enum verify_verdict verify_result_verdict(const struct verify_result *result);
/* 0, or the error code that decides the exit status. */
int verify_results_status(const struct verify_results *results);

void verify_result_free(struct verify_result *result);
void verify_results_free(struct verify_results *results);

#endif
