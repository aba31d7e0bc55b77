/*
 * Stands in for i915's intel_dp.c and intel_ddi.c, around its unmodified intel_dp_link_training.c.
 *
 * Linux decides: link configuration, the choice of pattern, clock recovery, equalisation, their waits and limits,
 * and the drive levels.
 * The shim decides: which rates the panel has, the first link to try, and the whole of the fallback. It starts with
 * the fastest and widest link, lowers the rate, and then halves the lanes.
 */
#include "i915_drv.h"
#include "shim.h"

#include "i915/display/intel_dp_link_training.h"

#define RATE_TABLE_UNIT_KHZ 20

static const int source_rates_khz[] = {810000, 648000, 540000, 432000, 324000, 270000, 216000, 162000};
const char driver_limits[] =
	"lanes=4 rates=1620,2160,2700,3240,4320,5400,6480,8100 swing=3 pre-emphasis=3 patterns=1,2,3,4 timeout=400";

static void set_signal_levels(struct intel_encoder *encoder, const struct intel_crtc_state *state)
{
	const u8 *train_set = container_of(encoder, struct intel_digital_port, base)->dp.train_set;
	unsigned swing[4], pre_emphasis[4];

	for (int lane = 0; lane < 4; lane++) {
		swing[lane] = train_set[lane] & DP_TRAIN_VOLTAGE_SWING_MASK;
		pre_emphasis[lane] = (train_set[lane] & DP_TRAIN_PRE_EMPHASIS_MASK) >> DP_TRAIN_PRE_EMPHASIS_SHIFT;
	}
	transmit_levels(state->lane_count, swing, pre_emphasis);
}

static void prepare_link_retrain(struct intel_dp *port, const struct intel_crtc_state *state)
{
	(void)port;
	transmit_link(state->port_clock, state->lane_count);
}

static void set_link_train(struct intel_dp *port, const struct intel_crtc_state *state, u8 pattern)
{
	(void)port, (void)state;
	transmit_pattern(intel_dp_training_pattern_symbol(pattern));
}

static u8 voltage_max(struct intel_dp *port, const struct intel_crtc_state *state)
{
	(void)port, (void)state;
	return DP_TRAIN_VOLTAGE_SWING_LEVEL_3;
}

static u8 preemph_max(struct intel_dp *port)
{
	(void)port;
	return DP_TRAIN_PRE_EMPH_LEVEL_3;
}

static struct intel_connector connector = {.base.name = "eDP-1"};
static struct intel_digital_port digital_port = {
	.base = {.base.name = "DDI A", .set_signal_levels = set_signal_levels},
	.dp = {
		.attached_connector = &connector,
		.prepare_link_retrain = prepare_link_retrain,
		.set_link_train = set_link_train,
		.voltage_max = voltage_max,
		.preemph_max = preemph_max,
	},
};
struct drm_dp_aux *const driver_aux = &digital_port.dp.aux;

/* All zero on a panel without the eDP 1.4 rate table. */
static u8 rate_table[DP_MAX_SUPPORTED_RATES][2];

static int table_rate_khz(int index)
{
	return (rate_table[index][0] | rate_table[index][1] << 8) * RATE_TABLE_UNIT_KHZ;
}

static int rate_table_index(int rate_khz)
{
	for (int index = 0; index < DP_MAX_SUPPORTED_RATES && table_rate_khz(index) != 0; index++)
		if (table_rate_khz(index) == rate_khz)
			return index;
	return -1;
}

static bool panel_has_rate(const struct intel_dp *port, int rate_khz)
{
	bool is_standard = rate_khz == 162000 || rate_khz % 270000 == 0;

	if (table_rate_khz(0) != 0)
		return rate_table_index(rate_khz) >= 0;
	return is_standard && rate_khz <= (drm_dp_max_link_rate(port->dpcd) ?: RATE_IF_NONE_KHZ);
}

static bool read_capabilities(struct intel_dp *port)
{
	u8 edp_revision;

	memset(rate_table, 0, sizeof rate_table);
	if (drm_dp_read_dpcd_caps(&port->aux, port->dpcd) < 0 ||
	    drm_dp_dpcd_readb(&port->aux, DP_EDP_DPCD_REV, &edp_revision) < 0)
		return false;
	return edp_revision < DP_EDP_14 ||
	       drm_dp_dpcd_read(&port->aux, DP_SUPPORTED_LINK_RATES, rate_table, sizeof rate_table) >= 0;
}

void intel_dp_compute_rate(struct intel_dp *port, int rate_khz, u8 *link_bw, u8 *rate_select)
{
	int index = rate_table_index(rate_khz);

	(void)port;
	*link_bw = index < 0 ? drm_dp_link_rate_to_bw_code(rate_khz) : 0;
	*rate_select = index < 0 ? 0 : (u8)index;
}

/* Returning 0 makes the driver schedule modeset_retry_work, which is its only sign that training failed. */
int intel_dp_get_link_train_fallback_values(struct intel_dp *port, int rate_khz, u8 lanes)
{
	(void)port, (void)rate_khz, (void)lanes;
	return 0;
}

static bool train_at(struct intel_dp *port, int rate_khz, u8 lanes)
{
	const struct intel_crtc_state state = {.port_clock = rate_khz, .lane_count = lanes};

	connector.modeset_retry_work.pending = false;
	intel_dp_start_link_train(port, &state);
	intel_dp_stop_link_train(port, &state);
	return !connector.modeset_retry_work.pending;
}

bool driver_train(struct trained_link *result)
{
	struct intel_dp *port = &digital_port.dp;

	if (!read_capabilities(port))
		return false;
	for (u8 lanes = 4; lanes > 0; lanes /= 2) {
		for (size_t i = 0; i < ARRAY_SIZE(source_rates_khz); i++) {
			int rate_khz = source_rates_khz[i];
			if (lanes > drm_dp_max_lane_count(port->dpcd) || !panel_has_rate(port, rate_khz))
				continue;
			if (train_at(port, rate_khz, lanes)) {
				*result = (struct trained_link){rate_khz / KHZ_PER_MBPS, lanes};
				return true;
			}
		}
	}
	return false;
}
