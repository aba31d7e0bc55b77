/* SPDX-License-Identifier: MIT */
/*
 * Linux's msm driver, in the order in which dp_display.c calls it. The glue stands in for dp_catalog.c and the PHY.
 * kit-sources: drivers/gpu/drm/msm/dp/dp_link.c drivers/gpu/drm/msm/dp/dp_panel.c
 * kit-includes: drivers/gpu/drm/msm drivers/gpu/drm/msm/disp/dpu1
 */
#define CONFIG_GENERIC_PHY 1
#include "drivers/gpu/drm/msm/dp/dp_ctrl.c"

const char kit_limits[] = "revision=1.4 lanes=4 rates=1620,2700,5400,8100 swing=3 pre-emphasis=3 patterns=1,2,3,4";

static struct device device;
static struct drm_dp_aux aux;
static struct dp_catalog catalog;
static struct phy phy;
static struct dp_ctrl_private controller = {.dev = &device, .aux = &aux, .phy = &phy, .catalog = &catalog};

u32 dp_catalog_link_is_connected(struct dp_catalog *registers) { return true; }

void dp_catalog_ctrl_state_ctrl(struct dp_catalog *registers, u32 state) { kit_send_pattern(0); }

int dp_catalog_ctrl_set_pattern_state_bit(struct dp_catalog *registers, u32 pattern)
{
	kit_send_pattern(pattern);
	return 0;
}

int phy_configure(struct phy *phy, union phy_configure_opts *options)
{
	kit_send_rate(options->dp.link_rate);
	kit_send_lanes(options->dp.lanes);
	for (unsigned lane = 0; options->dp.set_voltages && lane < options->dp.lanes; lane++)
		kit_send_level(lane, options->dp.voltage[0], options->dp.pre[0]);
	return 0;
}

bool kit_train(void)
{
	static struct drm_device drm;
	static struct drm_connector connector = {.dev = &drm};
	struct dp_panel_in parts = {.dev = &device, .aux = &aux, .catalog = &catalog, .link = dp_link_get(&device, &aux)};
	struct dp_panel *panel = dp_panel_get(&parts);

	kit_attach_aux(&aux, 4);
	controller.link = parts.link;
	controller.panel = panel;
	panel->max_dp_link_rate = 810000;
	if (dp_panel_read_sink_caps(panel, &connector) != 0)
		return false;
	dp_link_psm_config(parts.link, &panel->link_info, false);
	if (dp_ctrl_on_link(&controller.dp_ctrl) != 0)
		return false;
	/* The part of dp_ctrl_on_stream that comes before video. */
	if (!dp_ctrl_channel_eq_ok(&controller))
		dp_ctrl_link_retrain(&controller);
	dp_ctrl_clear_training_pattern(&controller);
	return true;
}

void kit_shut_down(void)
{
	dp_link_psm_config(controller.link, &controller.panel->link_info, true);
}
