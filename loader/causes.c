// SPDX-License-Identifier: MIT
#include <string.h>

#include "base/types.h"
#include "loader/causes.h"

#define LESS_STACK \
	"use smaller arrays and fewer variables, or keep large ones in a per-CPU array map"
#define CLAMP_INDEX \
	"check or clamp it against a constant bound, just before its use"

/* The first that fits is taken. Kernels word one complaint in several ways. */
static const struct cause complaints[] = {
	/* No fault of the program's. */
	{ "is referenced but wasn't created",
	  "it uses a map that cannot be made",
	  "see the error that names the map", CAUSE_MACHINE },
	{ "must provide btf_id|can only be attached to another program",
	  "it has no target to be checked against",
	  "name a kernel function in its section, as in SEC(\"fentry/tcp_connect\")",
	  CAUSE_MACHINE },
	{ "JIT is required|JIT does not support|not supported by JIT|non-JITed",
	  "it needs a BPF JIT that this kernel lacks",
	  "turn on net.core.bpf_jit_enable, or use another kernel",
	  CAUSE_KERNEL },
	{ "is not a supported struct|attach to unsupported member",
	  "this kernel lacks the struct_ops or the member that it implements",
	  "see that a struct_ops variable names it, or use a newer kernel",
	  CAUSE_KERNEL },
	/* Loops and size. */
	{ "infinite loop|loop*never exits|back-edge from insn",
	  "a loop may never end",
	  "give the loop a constant bound, or use bpf_loop()", CAUSE_LOOP },
	{ "program is too large|too complex",
	  "there are too many paths to verify: a loop has no bound, or too high a one",
	  "give each loop a small constant bound and fewer branches, or use bpf_loop()",
	  CAUSE_LOOP },
	{ "combined stack size|when call stack of previous frames",
	  "it needs more than BPF's 512 bytes of stack, with the functions that it calls",
	  LESS_STACK, CAUSE_CALLS },
	{ "the call stack of*frames is too deep",
	  "calls nest too deeply, or a function calls itself",
	  "make some of the functions __always_inline, and write recursion as a loop",
	  CAUSE_INSTRUCTION },
	{ "recursive call", "a function calls itself, and BPF has no recursion",
	  "write it as a loop with a constant bound", CAUSE_INSTRUCTION },
	/* Helpers and kfuncs. */
	{ "GPL-restricted|GPL compatible|GPL-compatible",
	  "it uses what the kernel keeps for programs with a GPL-compatible licence",
	  "declare char LICENSE[] SEC(\"license\") = \"GPL\" or \"Dual BSD/GPL\", if that licence applies; \"GPL-2.0\" does not count",
	  CAUSE_INSTRUCTION },
	{ "CO-RE relocation|unknown#195896080",
	  "it uses a field or type that this kernel does not have",
	  "guard the use with bpf_core_field_exists() or bpf_core_type_exists()",
	  CAUSE_FIELD },
	{ "invalid func unknown#|invalid kernel function call",
	  "it calls a helper or kfunc that this kernel does not have",
	  "use an older helper, or guard the call so that this kernel never reaches it",
	  CAUSE_INSTRUCTION },
	{ "unknown func|cannot use helper|helper call is not allowed|calling kernel function*not allowed",
	  "it calls a helper or kfunc that is not allowed in this type of program",
	  "use one that this type may call (bpftool feature probe lists the helpers), or change the program's SEC()",
	  CAUSE_INSTRUCTION },
	{ "cannot be sleepable|can be sleepable|is not sleepable",
	  "its section asks to sleep, which its hook does not allow",
	  "drop the .s from its SEC()", CAUSE_INSTRUCTION },
	{ "non-sleepable|might sleep|only*sleepable",
	  "it calls a function that may sleep, where sleeping is not allowed",
	  "use a sleepable section, such as fentry.s, or a helper that does not sleep",
	  CAUSE_INSTRUCTION },
	{ "cannot pass map_type|expected prog array|subsystem misconfigured",
	  "the helper does not work on this type of map",
	  "give it a map of the type that bpf-helpers(7) names",
	  CAUSE_INSTRUCTION },
	{ "Unreleased reference|reference leak",
	  "a reference that is acquired here leaks: one path does not release it",
	  "release it on every path, with bpf_sk_release(), bpf_ringbuf_submit(), bpf_ringbuf_discard() or the like",
	  CAUSE_INSTRUCTION },
	{ "not been acquired|release*unacquired|must be referenced",
	  "it releases or passes on a reference that it does not hold",
	  "release each reference once, and do not use it afterwards",
	  CAUSE_INSTRUCTION },
	{ "spin_unlock is missing|while holding a lock|spin_lock-ed region|Locking two|without taking a lock|unlock of different lock",
	  "a spin lock is misused",
	  "unlock on every path, hold one lock at a time, and call nothing while it is held",
	  CAUSE_INSTRUCTION },
	{ "cannot be accessed directly",
	  "it reads or writes a lock, timer or the like as plain memory",
	  "touch that member only through its helpers, and copy the others one by one",
	  CAUSE_INSTRUCTION },
	{ "progs cannot use",
	  "it uses a map with a lock, timer or list, which this type of program may not",
	  "take that member out of the map's value; use atomic operations or a per-CPU map",
	  CAUSE_INSTRUCTION },
	{ "is not a const|not a known constant|must be a known constant",
	  "an argument must be a constant, and is not",
	  "pass a constant, such as the largest size that is needed",
	  CAUSE_INSTRUCTION },
	{ "Global function*return|Arg#*not supported",
	  "a global function takes or returns a type that it may not",
	  "make the function static", CAUSE_INSTRUCTION },
	{ "nitialized dynptr|dynptr has to be|write to dynptr|overwrite*dynptr",
	  "a dynptr is misused",
	  "initialize it once, on the stack, and reach it only through its helpers",
	  CAUSE_INSTRUCTION },
	/* Pointers. */
	{ "_or_null|Possibly NULL pointer",
	  "a pointer that may be NULL is used unchecked",
	  "check it for NULL first, as in: if (!value) return 0;",
	  CAUSE_INSTRUCTION },
	{ "invalid access to packet|outside of the packet",
	  "a packet access may pass the end of the packet",
	  "check the bounds against data_end first, as in: if ((void *)(header + 1) > data_end) return 0;",
	  CAUSE_INSTRUCTION },
	{ "cannot write into packet",
	  "this type of program may not write to the packet",
	  "only read it, or use a tc or XDP program", CAUSE_INSTRUCTION },
	{ "doesn't have*argument|access beyond",
	  "it reads an argument or a member that the target does not have",
	  "match the kernel function's signature and types",
	  CAUSE_INSTRUCTION },
	{ "invalid bpf_context access",
	  "it uses a part of the context that this type of program may not",
	  "use only the fields that its SEC() allows, at their own size; some are read-only",
	  CAUSE_INSTRUCTION },
	{ "modified ctx ptr|variable ctx access",
	  "the context is reached through a pointer that was moved",
	  "read each field straight from the context, into a local variable",
	  CAUSE_INSTRUCTION },
	{ "only read is supported",
	  "it writes to the kernel's own memory, which it may only read",
	  "keep the value in a map, or use a helper that sets it",
	  CAUSE_INSTRUCTION },
	{ "write into map forbidden|cannot write into",
	  "it writes to memory that is read-only",
	  "write to a copy, or drop the const or BPF_F_RDONLY_PROG",
	  CAUSE_INSTRUCTION },
	{ "R0 !read_ok",
	  "a register is read uninitialized: R0, which holds the return value",
	  "return a value on every path", CAUSE_INSTRUCTION },
	{ "!read_ok", "a register is read uninitialized",
	  "initialize it first; a call leaves R1 to R5 undefined",
	  CAUSE_INSTRUCTION },
	{ "read from stack*+*size", "stack memory is read uninitialized",
	  "initialize the whole variable, padding too, with = {} or __builtin_memset()",
	  CAUSE_INSTRUCTION },
	{ "invalid mem access 'pkt_end'|arithmetic on pkt_end",
	  "it reaches the packet from data_end, which may only be compared",
	  "count from data, and check the result against data_end",
	  CAUSE_INSTRUCTION },
	{ "invalid mem access",
	  "a number is used as a pointer, or a pointer that is NULL or no longer valid",
	  "read kernel memory with bpf_probe_read_kernel() or BPF_CORE_READ(); fetch a pointer again after a helper that changes the packet or releases it",
	  CAUSE_INSTRUCTION },
	{ "unbounded|min value is negative",
	  "an index has no bound, or a size has none", CLAMP_INDEX,
	  CAUSE_INSTRUCTION },
	{ "variable-offset|variable offset|invalid access to",
	  "an access may be out of bounds: an index or size can pass the end of its array or map value",
	  CLAMP_INDEX, CAUSE_INSTRUCTION },
	{ "invalid*stack R10|invalid stack off",
	  "an access falls outside the stack, or the stack is too large",
	  "keep within the variable, and within 512 bytes; put large ones in a per-CPU array map",
	  CAUSE_INSTRUCTION },
	{ "invalid*stack",
	  "an access passes the end of a variable on the stack",
	  "give a helper the variable's own sizeof, and a map keys and values of its own types; the stack has 512 bytes",
	  CAUSE_INSTRUCTION },
	{ "invalid zero-sized", "a size may be zero",
	  "check that the size is above 0 first", CAUSE_INSTRUCTION },
	{ "misaligned", "an access is misaligned",
	  "align the data to its size, or copy it with __builtin_memcpy()",
	  CAUSE_INSTRUCTION },
	{ "pointer arithmetic|pointer*prohibited|math between|pointer offset|pointer be out of bounds",
	  "it does arithmetic that is not allowed on a pointer",
	  "only add or subtract a small, bounded number", CAUSE_INSTRUCTION },
	{ "leaks addr", "it would reveal a kernel address",
	  "store or return a number, not the pointer", CAUSE_INSTRUCTION },
	{ "type=scalar expected=*_mem|type=scalar expected=*sock",
	  "it passes a number, or a pointer that was already released",
	  "pass what the reserve or lookup returned, and release it once",
	  CAUSE_INSTRUCTION },
	{ "type=*expected|expected pointer|expects pointer|must point to|Caller passes invalid args",
	  "an argument is of the wrong kind",
	  "pass what the function declares; a key or a buffer must be on the stack or in a map",
	  CAUSE_INSTRUCTION },
	/* Others. */
	{ "At program exit|At callback return",
	  "it may return a value that this type of program may not",
	  "return only the codes that its type allows", CAUSE_INSTRUCTION },
	{ "division by zero|div by zero|invalid shift",
	  "it divides by zero, or shifts too far", "correct the constant",
	  CAUSE_INSTRUCTION },
	{ "unreachable insn|jump out of range|last insn is not|jump into the middle",
	  "its control flow is broken",
	  "end every path with a return; check inline assembly and __builtin_unreachable()",
	  CAUSE_INSTRUCTION },
	{ "unknown opcode 8d", "it calls through a function pointer",
	  "call each function by name, in an if or a switch, or use a tail call",
	  CAUSE_INSTRUCTION },
	{ "unknown opcode|uses reserved fields|invalid atomic",
	  "it has an instruction that this kernel does not know",
	  "compile it for an older processor, as with --cflag -mcpu=v3",
	  CAUSE_INSTRUCTION },
	{ "", "the verifier refuses it",
	  "simplify this line; whet verify --log shows how the verifier came to it",
	  CAUSE_INSTRUCTION },
};

static const struct cause clang_errors[] = {
	{ "stack limit", "it needs more than BPF's 512 bytes of stack",
	  LESS_STACK, CAUSE_INSTRUCTION },
	{ "built-in function*mem",
	  "it needs a library function, and BPF has none",
	  "give memcpy() and memset() a small constant size, or use bpf_probe_read_kernel()",
	  CAUSE_INSTRUCTION },
	{ "built-in function", "it needs arithmetic that BPF lacks",
	  "keep to integers of up to 64 bits: no float, double or __int128",
	  CAUSE_INSTRUCTION },
	{ "signed division", "it needs arithmetic that BPF lacks",
	  "divide unsigned numbers, or give --cflag -mcpu=v4",
	  CAUSE_INSTRUCTION },
	{ "0x*too many arg|too many arg*0x|stack arguments|defined with too many",
	  "a BPF function takes at most five arguments",
	  "pass a pointer to a struct, or make the function __always_inline",
	  CAUSE_INSTRUCTION },
	{ "XADD", "it needs a later BPF instruction set",
	  "give --cflag -mcpu=v3", CAUSE_INSTRUCTION },
	{ "'bpf/bpf_*file not found", "libbpf's headers are missing",
	  "install libbpf-dev, or give their folder with -I", CAUSE_MACHINE },
	{ "file not found", "a header is missing", "give its folder with -I",
	  CAUSE_INPUT },
	{ "unknown argument|unknown target CPU|unsupported option",
	  "clang does not know a flag", "correct --cflag", CAUSE_INPUT },
	{ "", "it does not compile",
	  "correct this line; -I and -D give the headers and macros of your own build",
	  CAUSE_INSTRUCTION },
};

/* Whether the line at @text shows the first of @symptoms. */
static bool shows(const char *text, const char *symptoms)
{
	const char *end = strchrnul(text, '\n');

	do {
		size_t length = strcspn(symptoms, "*|");

		text = memmem(text, end - text, symptoms, length);
		if (!text)
			return false;
		text += length;
		symptoms += length;
	} while (*symptoms++ == '*');
	return true;
}

static bool shows_any(const char *text, const char *symptoms)
{
	do {
		if (shows(text, symptoms))
			return true;
		symptoms = strchrnul(symptoms, '|');
	} while (*symptoms++);
	return false;
}

static const char *line_showing(const char *text, const char *symptoms)
{
	do {
		if (shows_any(text, symptoms))
			return text;
		text = strchrnul(text, '\n');
	} while (*text++);
	return NULL;
}

static const struct cause *find(const struct cause *cause, const char *text,
				const char **line)
{
	for (*line = NULL; *cause->symptoms; cause++) {
		*line = line_showing(text, cause->symptoms);
		if (*line)
			break;
	}
	return cause;
}

const struct cause *cause_of_complaint(const char *complaint, const char **line)
{
	return find(complaints, complaint, line);
}

const struct cause *cause_of_clang_error(const char *error)
{
	const char *line;

	return find(clang_errors, error, &line);
}
