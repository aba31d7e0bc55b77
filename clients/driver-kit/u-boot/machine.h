/* SPDX-License-Identifier: MIT */
/* A configuration for U-Boot's own headers, on its sandbox architecture. */
#define __KERNEL__ 1
#define __UBOOT__ 1
#define CONFIG_SANDBOX 1
#define CONFIG_DM 1
#define CONFIG_OF_CONTROL 1
#define CONFIG_PHYS_64BIT 1
#define CONFIG_HOST_64BIT 1
#define CONFIG_SANDBOX_BITS_PER_LONG 64
#define CONFIG_SYS_CACHELINE_SIZE 64
#define CONFIG_NR_DRAM_BANKS 1
#define CONFIG_LOGLEVEL 4
#define CONFIG_SYS_HZ 1000
#define CONFIG_ERR_PTR_OFFSET 0
#define CONFIG_LINKER_LIST_ALIGN 32
#define GD_SIZE sizeof(struct global_data)

#include <linux/kconfig.h>
#include "kit.h"
