# SPDX-License-Identifier: GPL-2.0

unisec_sources := $(wildcard $(src)/kmod/*.c $(src)/kmod/*/*.c)

obj-m += unisec.o
unisec-y := $(sort $(unisec_sources:$(src)/%.c=%.o))

subdir-ccflags-y += -I$(src) -I$(src)/kmod

# For kmod/compat.h. Debian keeps the headers apart from the build folder.
unisec_has = $(shell grep -qs '$(1)' $(srctree)/include/$(2) && echo y)
subdir-ccflags-$(call unisec_has,^struct sig_alg,crypto/sig.h) += -DUNISEC_HAVE_SIG_ALG

obj-$(UNISEC_SELFTESTS) += selftests/kmod/
