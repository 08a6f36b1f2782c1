# SPDX-License-Identifier: MIT
# whet.ko. "make module" builds it outside the source tree.
obj-m := whet.o
whet-y := $(patsubst $(src)/%.c,%.o,$(sort $(wildcard $(src)/scaffold-kmod/*.c)))

ccflags-y := -I$(src) -I$(src)/scaffold-kmod \
	$(addprefix -I,$(wildcard $(src)/templates/*))
