/*
 * Stands in for Tegra's sor.c, around its unmodified dp.c.
 *
 * Linux decides: which capabilities are read, link configuration, clock recovery, equalisation, their waits and
 * limits, and the fallback to a lower rate.
 * The shim decides: the first link to try. It takes the fastest and widest that both ends have, so that there is
 * something to fall back from. With --choose, dp.c takes the least that carries the mode, as it does for sor.c.
 */
#include "shim.h"

#include "tegra/dp.h"

/* sor.c lets the transmitter settle for this long after each change. */
#define SETTLE_US 20
/* In the EDID. */
#define INPUT_AT 20
#define PIXEL_CLOCK_AT 54

static struct drm_dp_aux channel;
struct drm_dp_aux *const driver_aux = &channel;
const char driver_limits[] = "lanes=4 rates=1620,2700,5400 swing=3 pre-emphasis=3 patterns=1,2,3 timeout=400";

static int configure(struct drm_dp_link *link)
{
	transmit_link((int)link->rate, (int)link->lanes);
	return 0;
}

static int apply_training(struct drm_dp_link *link)
{
	transmit_levels((int)link->lanes, link->train.request.voltage_swing, link->train.request.pre_emphasis);
	transmit_pattern((int)link->train.pattern);
	must(edp_sink_wait(sink, SETTLE_US));
	return 0;
}

static bool take_most(struct drm_dp_link *link)
{
	unsigned max_rate = link->max_rate < 162000 ? RATE_IF_NONE_KHZ : link->max_rate;

	link->rate = max_rate >= 540000 ? 540000 : max_rate >= 270000 ? 270000 : 162000;
	link->lanes = link->max_lanes >= 4 ? 4 : link->max_lanes >= 2 ? 2 : 1;
	return link->max_lanes > 0;
}

static bool take_least(struct drm_dp_link *link)
{
	const struct drm_display_mode mode = {.clock = 10 * (edid[PIXEL_CLOCK_AT] | edid[PIXEL_CLOCK_AT + 1] << 8)};
	unsigned depth_code = edid[INPUT_AT] >> 4 & 0x7;
	const struct drm_display_info info = {.bpc = depth_code ? 4 + 2 * depth_code : 8};

	return drm_dp_link_choose(link, &mode, &info) == 0;
}

bool driver_train(struct trained_link *result)
{
	static const struct drm_dp_link_ops ops = {.configure = configure, .apply_training = apply_training};
	struct drm_dp_link link = {.ops = &ops, .aux = &channel};

	if (drm_dp_link_probe(&channel, &link) < 0 || !(choose ? take_least(&link) : take_most(&link)))
		return false;
	if (drm_dp_link_train(&link) < 0)
		return false;
	*result = (struct trained_link){(int)link.rate / KHZ_PER_MBPS, (int)link.lanes};
	return true;
}
