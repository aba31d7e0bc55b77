/* SPDX-License-Identifier: MIT */
/*
 * Linux's radeon driver, on a DCE 5 chip. The glue stands in for the video BIOS's tables.
 * kit-sources: drivers/gpu/drm/radeon/atombios_dp.c
 */
#include "drivers/gpu/drm/radeon/radeon.h"
#include "drivers/gpu/drm/radeon/atom.h"

const char kit_limits[] = "revision=1.2 lanes=4 rates=1620,2700,5400 swing=3 pre-emphasis=3 patterns=1,2,3";

static struct radeon_device gpu = {.family = CHIP_BARTS};
static struct drm_device device = {.dev_private = &gpu};
static struct radeon_i2c_chan channel;
static struct radeon_connector_atom_dig port = {.dp_sink_type = CONNECTOR_OBJECT_ID_eDP};
static struct radeon_connector connector = {.base.dev = &device, .con_priv = &port, .ddc_bus = &channel};
static struct radeon_encoder_atom_dig digital;
static struct radeon_encoder encoder = {.base.dev = &device, .enc_priv = &digital};

int radeon_get_monitor_bpc(struct drm_connector *base)
{
	return base->display_info.bpc;
}

void atombios_dig_encoder_setup(struct drm_encoder *base, int action, int panel_mode)
{
	kit_send_rate(port.dp_clock / 100);
	kit_send_lanes(port.dp_lane_count);
	kit_send_pattern(action == ATOM_ENCODER_CMD_DP_LINK_TRAINING_PATTERN1   ? 1
			 : action == ATOM_ENCODER_CMD_DP_LINK_TRAINING_PATTERN2 ? 2
			 : action == ATOM_ENCODER_CMD_DP_LINK_TRAINING_PATTERN3 ? 3
										: 0);
}

void atombios_dig_transmitter_setup(struct drm_encoder *base, int action, uint8_t lane_number, uint8_t lane_set)
{
	for (int lane = 0; lane < port.dp_lane_count; lane++)
		kit_send_lane_set(lane, lane_set);
}

bool kit_train(void)
{
	struct drm_display_mode mode;

	kit_attach_aux(&channel.aux, 4);
	if (!radeon_dp_getdpcd(&connector) || !kit_read_mode(&channel.aux, &connector.base, &mode))
		return false;
	radeon_dp_set_link_config(&connector.base, &mode);
	if (port.dp_lane_count == 0)
		return false;
	radeon_dp_link_train(&encoder.base, &connector.base);
	return kit_panel_is_trained();
}

void kit_serve_interrupt(void)
{
	if (radeon_dp_needs_link_train(&connector))
		radeon_dp_link_train(&encoder.base, &connector.base);
}

void kit_shut_down(void)
{
	radeon_dp_set_rx_power_state(&connector.base, DP_SET_POWER_D3);
}
