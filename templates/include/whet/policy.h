/* SPDX-License-Identifier: MIT */
/* What every policy may use, whatever its task. */
#ifndef WHET_POLICY_H
#define WHET_POLICY_H

/* A kernel module has these from <linux/types.h>. */
#if !defined(__KERNEL__) || defined(__bpf__)
typedef signed char s8;
typedef unsigned char u8;
typedef short s16;
typedef unsigned short u16;
typedef int s32;
typedef unsigned int u32;
typedef long long s64;
typedef unsigned long long u64;
#endif

/* Scaffolds share a task's header, but not the names below. */
#ifdef __WHET_POLICY__
typedef s8 int8_t, __s8;
typedef u8 uint8_t, __u8;
typedef s16 int16_t, __s16;
typedef u16 uint16_t, __u16;
typedef s32 int32_t, __s32;
typedef u32 uint32_t, __u32;
typedef s64 int64_t, __s64;
typedef u64 uint64_t, __u64, size_t;
typedef _Bool bool;

#define true 1
#define false 0
#define __always_inline inline

#define S32_MAX 0x7fffffff
#define U32_MAX 0xffffffffU
#define S64_MAX 0x7fffffffffffffffLL
#define S64_MIN (-S64_MAX - 1)
#define U64_MAX 0xffffffffffffffffULL
#define INT_MAX S32_MAX
#define INT64_MAX S64_MAX
#define INT64_MIN S64_MIN
#define UINT64_MAX U64_MAX

/* These work in s64; in double or, but for abs(), u64 if an argument is one. */
s64 min(s64 a, s64 b);
s64 max(s64 a, s64 b);
s64 clamp(s64 value, s64 low, s64 high);
s64 abs(s64 value);

/* These round down, and give 0 for a value below 1. */
s64 ilog2(s64 value);
s64 isqrt(s64 value);
s64 icbrt(s64 value);

/* For tasks that do not run in the kernel, which may also include math.h. */
#define M_E 2.718281828459045
#define M_LN2 0.6931471805599453
#define M_PI 3.141592653589793
/* No constant is infinite, so that each can be printed and tuned. */
#define DBL_MAX 1.7976931348623157e308
#define INFINITY DBL_MAX
#define HUGE_VAL DBL_MAX
double sqrt(double x);
double log(double x);
double log2(double x);
double exp(double x);
double pow(double x, double y);
double exp2(double x);
double log10(double x);
double log1p(double x);
double tanh(double x);
double round(double x);
double floor(double x);
double ceil(double x);
double fabs(double x);
double fmin(double x, double y);
double fmax(double x, double y);
#endif

#endif
