# SPDX-License-Identifier: MIT
# Builds a test bench with the panel in it, as one program for `edp-sink test`:
#
#   make -f node_modules/edp-sink/clients/hdl/Makefile SIM=verilator TOP=bench SOURCES="source.v bench.v"
#
# The program is hdl-build/bench. SIM may also be icarus or ghdl, and FLAGS goes to the simulator's compiler.

HDL := $(abspath $(dir $(lastword $(MAKEFILE_LIST))))
SIM ?= verilator
TOP ?= bench
BUILD ?= hdl-build
OUT := $(abspath $(BUILD))
CORE := $(HDL)/edp_sink_hdl.c $(HDL)/../c/edp_sink.c
CFLAGS ?= -O2 -Wall -Wextra

ifeq ($(SOURCES),)
$(error SOURCES must name the files of the design and its bench)
endif
ifeq ($(filter $(SIM),verilator icarus ghdl),)
$(error SIM must be verilator, icarus or ghdl)
endif

.PHONY: program verilator icarus ghdl
program: $(SIM)

verilator: | $(OUT)
	verilator --binary -j 0 -Wno-fatal -Wno-PINMISSING --top-module $(TOP) --Mdir $(OUT)/verilator -o $(OUT)/$(TOP) \
		-MAKEFLAGS -s -CFLAGS -I$(HDL)/../c $(FLAGS) $(HDL)/edp_panel.v $(SOURCES) $(CORE) >/dev/null

icarus: | $(OUT)
	$(CC) $(CFLAGS) -shared -fPIC -I$(HDL)/../c $(filter -I%,$(shell iverilog-vpi --cflags)) $(HDL)/vpi.c $(CORE) -o $(OUT)/edp_sink_hdl.vpi
	iverilog -g2012 -s $(TOP) -L $(OUT) -m edp_sink_hdl -o $(OUT)/$(TOP) $(FLAGS) $(HDL)/edp_panel.v $(SOURCES)

ghdl: | $(OUT)
	$(CC) $(CFLAGS) -shared -fPIC -I$(HDL)/../c $(CORE) -o $(OUT)/libedp_sink_hdl.so
	ghdl -a --std=08 --workdir=$(OUT) $(FLAGS) $(HDL)/edp_panel.vhd $(abspath $(SOURCES))
	printf '#!/bin/sh\nLD_LIBRARY_PATH=%s exec ghdl -r --std=08 --workdir=%s %s %s "$$@"\n' $(OUT) $(OUT) "$(FLAGS)" $(TOP) > $(OUT)/$(TOP)
	chmod +x $(OUT)/$(TOP)

$(OUT):
	mkdir -p $@
