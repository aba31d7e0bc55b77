# SPDX-License-Identifier: MIT
# Builds a driver from a Linux, U-Boot or coreboot tree into a program, and runs the suite on it:
#
#   make -f node_modules/edp-sink/clients/driver-kit/Makefile TREE=~/linux GLUE=my-glue.c
#
# The target `program` only builds. ARGS goes to `edp-sink test`. Nothing is written into the tree.

KIT := $(patsubst %/,%,$(dir $(lastword $(MAKEFILE_LIST))))
BUILD ?= kit-build
EDP_SINK ?= npx edp-sink
# The shell leaves a ~ after = as it is.
ROOT := $(abspath $(wildcard $(TREE)))

ifeq ($(wildcard $(GLUE)),)
$(error GLUE must name the glue file, such as GLUE=$(KIT)/glue/tegra.c)
endif

ifneq ($(wildcard $(ROOT)/include/drm/drm_device.h),)
KIND := linux
TREE_SOURCES := drivers/gpu/drm/display/drm_dp_helper.c drivers/gpu/drm/drm_edid.c
FOLDERS := $(BUILD)/generic $(BUILD)/generic/uapi $(ROOT)/include $(ROOT)/include/uapi
LINKS := generic/asm=include/asm-generic generic/uapi/asm=include/uapi/asm-generic
else ifneq ($(wildcard $(ROOT)/include/u-boot),)
KIND := u-boot
FOLDERS := $(addprefix $(ROOT)/,include arch/sandbox/include arch/arm/include)
else ifneq ($(wildcard $(ROOT)/src/commonlib),)
KIND := coreboot
FOLDERS := $(addprefix $(ROOT)/src/,include commonlib/include commonlib/bsd/include)
else
$(error TREE must name the top folder of a Linux, U-Boot or coreboot tree, by a path without spaces)
endif

# The glue's own comments name further files and include folders of the tree.
named = $(shell sed -n 's|^[ /*]*kit-$(1): *\([^*]*\).*|\1|p' $(GLUE))
FOLDERS += $(ROOT) $(addprefix $(ROOT)/,$(call named,includes))
PROGRAM := $(BUILD)/$(basename $(notdir $(GLUE)))
WITHOUT := power,video$(if $(shell grep -l kit_serve_interrupt $(GLUE)),,$(shell echo ,hpd))

CFLAGS ?= -O1 -g
WARNINGS ?= -Wall -Wextra -Wno-unused-parameter -Wno-maybe-uninitialized
# The tree's headers count as the system's, so that only the glue's own warnings show.
TREE_FLAGS := $(CFLAGS) -std=gnu11 -nostdinc -fno-strict-aliasing -fno-pie -ffunction-sections -fdata-sections \
	-isystem $(KIT) $(addprefix -isystem ,$(FOLDERS)) -isystem $(shell $(CC) -print-file-name=include) \
	-idirafter $(BUILD)/empty -include $(KIND)/machine.h
OBJECTS := $(PROGRAM).glue.o $(BUILD)/$(KIND)-stand-ins.o $(addprefix $(BUILD)/kit/,main.o hardware.o edp_sink.o) \
	$(patsubst %.c,$(BUILD)/tree/%.o,$(TREE_SOURCES) $(call named,sources))

.PHONY: test program FORCE
.DELETE_ON_ERROR:

test: $(PROGRAM)
	$(EDP_SINK) test --without $(WITHOUT) $(ARGS) -- $(PROGRAM)

program: $(PROGRAM)

$(PROGRAM): $(OBJECTS)
	@sh $(KIT)/link.sh "$(CC) $(CFLAGS) -I$(KIT)" $@ $^

# A header that the tree's own build would generate becomes an empty one.
define compile
@mkdir -p $(@D)
@for header in $$($(CC) $(TREE_FLAGS) -M -MG $< 2>/dev/null | tr -d '\\'); do \
	case $$header in ..*) ;; *.h) [ -e $$header ] || \
		{ mkdir -p $(BUILD)/empty/$$(dirname $$header) && touch $(BUILD)/empty/$$header; };; esac; \
done
@echo "  CC $(notdir $<)" >&2
@$(CC) $(TREE_FLAGS) $(1) -MD -MP -c $< -o $@
endef

$(PROGRAM).glue.o: $(GLUE) $(BUILD)/tree.txt
	$(call compile,$(WARNINGS))

$(BUILD)/$(KIND)-stand-ins.o: $(KIT)/$(KIND)/stand-ins.c $(BUILD)/tree.txt
	$(call compile,$(WARNINGS))

$(BUILD)/tree/%.o: $(ROOT)/%.c $(BUILD)/tree.txt
	$(call compile,-w)

vpath %.c $(KIT) $(KIT)/../c
$(BUILD)/kit/%.o: %.c
	@mkdir -p $(@D)
	@$(CC) $(CFLAGS) $(WARNINGS) -I$(KIT)/../c -MD -MP -c $< -o $@

# Another tree makes everything again.
$(BUILD)/tree.txt: FORCE
	@mkdir -p $(BUILD)/generic/uapi
	@$(foreach link,$(LINKS),ln -sfn $(ROOT)/$(lastword $(subst =, ,$(link))) $(BUILD)/$(firstword $(subst =, ,$(link)));)
	@echo $(ROOT) | cmp -s - $@ || echo $(ROOT) > $@

-include $(OBJECTS:.o=.d)
