/* The parts of i915's own types that intel_dp_link_training.c touches. The GPU is taken to be of display version 11. */
#ifndef SHIM_I915_DRV_H
#define SHIM_I915_DRV_H

#include "kernel.h"
#include <drm/display/drm_dp_helper.h>

struct drm_i915_private { struct drm_device drm; };

struct intel_crtc_state {
	int port_clock;
	u8 lane_count;
	struct { bool enable; } vrr;
};

struct intel_encoder {
	struct { struct drm_mode_object base; struct drm_device *dev; const char *name; } base;
	void (*set_signal_levels)(struct intel_encoder *encoder, const struct intel_crtc_state *state);
};

struct intel_connector {
	struct drm_connector base;
	struct work_struct modeset_retry_work;
};

struct intel_dp {
	struct drm_dp_aux aux;
	struct intel_connector *attached_connector;
	u8 dpcd[DP_RECEIVER_CAP_SIZE];
	u8 lttpr_common_caps[DP_LTTPR_COMMON_CAP_SIZE];
	u8 lttpr_phy_caps[DP_MAX_LTTPR_COUNT][DP_LTTPR_PHY_CAP_SIZE];
	u8 train_set[4];
	bool link_trained, hobl_active, hobl_failed;
	void (*prepare_link_retrain)(struct intel_dp *port, const struct intel_crtc_state *state);
	void (*set_link_train)(struct intel_dp *port, const struct intel_crtc_state *state, u8 pattern);
	void (*set_idle_link_train)(struct intel_dp *port, const struct intel_crtc_state *state);
	u8 (*voltage_max)(struct intel_dp *port, const struct intel_crtc_state *state);
	u8 (*preemph_max)(struct intel_dp *port);
};

struct intel_digital_port {
	struct intel_encoder base;
	struct intel_dp dp;
};

#define dp_to_dig_port(port) container_of(port, struct intel_digital_port, dp)
#define to_i915(device) ((struct drm_i915_private *)(device))
#define dp_to_i915(port) to_i915(dp_to_dig_port(port)->base.base.dev)
#define DISPLAY_VER(gpu) 11
#define IS_GEMINILAKE(gpu) false
#define MISSING_CASE(value) DRM_ERROR("missing case %d\n", (int)(value))
#define intel_dp_is_edp(port) true
#define intel_dp_source_supports_tps3(gpu) true
#define intel_dp_source_supports_tps4(gpu) true

void intel_dp_compute_rate(struct intel_dp *port, int rate_khz, u8 *link_bw, u8 *rate_select);
int intel_dp_get_link_train_fallback_values(struct intel_dp *port, int rate_khz, u8 lanes);

/* eDP has no 128b/132b rates, and only their code needs a clock. */
#define intel_dp_is_uhbr(state) false
#define jiffies 0UL
#define msecs_to_jiffies_timeout(ms) 0UL
#define time_after(a, b) true
#define wait_for(condition, ms) ((condition) ? 0 : -ETIMEDOUT)

#endif
