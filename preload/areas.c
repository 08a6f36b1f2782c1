// SPDX-License-Identifier: MIT
/* Splits a program's memory into areas that smaps reports one by one. */
