/* SPDX-License-Identifier: MIT */
/* U-Boot's Rockchip driver. The glue stands in for the chip's registers. */
#include "drivers/video/rockchip/rk_edp.c"

enum { NATIVE_WRITE = 0x8 };

const char kit_limits[] = "revision=1.1 lanes=4 rates=1620,2700 swing=3 pre-emphasis=3 patterns=1,2";

static struct rk3288_edp chip;

static void run_aux_engine(void)
{
	unsigned address = chip.aux_addr_19_16 << 16 | chip.aux_addr_15_8 << 8 | chip.aux_addr_7_0;
	unsigned size = (chip.aux_ch_ctl_1 >> 4 & 0xf) + 1;
	u8 data[16];

	for (unsigned i = 0; i < size; i++)
		data[i] = chip.buf_data[i];
	chip.dp_int_sta = RPLY_RECEIV | (kit_aux_patiently(chip.aux_ch_ctl_1 & 0xf, address, data, size, 4) ? 0 : AUX_ERR);
	for (unsigned i = 0; i < size; i++)
		chip.buf_data[i] = data[i];
}

/* The driver leaves the end of training to the chip, which we take to write pattern 0. */
static void end_training(void)
{
	u8 off = 0;

	kit_send_pattern(0);
	kit_aux_patiently(NATIVE_WRITE, DPCD_TRAINING_PATTERN_SET, &off, 1, 4);
}

unsigned long kit_read_register(unsigned long address)
{
	return *(u32 *)address;
}

void kit_write_register(unsigned long address, unsigned long value)
{
	u32 *at = (u32 *)address;

	if (at == &chip.dp_int_sta)
		*at &= ~value;
	else if (at == &chip.aux_ch_ctl_2)
		run_aux_engine();
	else if (at == &chip.dp_hw_link_training)
		end_training();
	else if (at == &chip.link_bw_set)
		kit_send_rate(value * 270);
	else if (at == &chip.lane_count_set)
		kit_send_lanes(value);
	else if (at == &chip.dp_training_ptn_set)
		kit_send_pattern(value & 3);
	else if (at >= chip.ln_link_trn_ctl && at < chip.ln_link_trn_ctl + 4)
		kit_send_lane_set(at - chip.ln_link_trn_ctl, value);
	else
		*at = value;
}

bool kit_train(void)
{
	struct rk_edp_priv driver = {.regs = &chip};

	return rk_edp_set_link_train(&driver) == 0;
}
