/*
 * i915 on a GPU that compresses. It derives a stream for the panel's fastest mode, and sets a brightness.
 * kit-sources: drivers/gpu/drm/i915/display/intel_dp_link_training.c drivers/gpu/drm/i915/display/intel_vdsc.c
 * kit-sources: drivers/gpu/drm/i915/display/intel_dp_aux_backlight.c drivers/gpu/drm/display/drm_dsc_helper.c
 * kit-sources: drivers/gpu/drm/i915/display/intel_qp_tables.c
 * kit-includes: drivers/gpu/drm/i915
 */
#define kit_train train_plainly
#define kit_shut_down leave_as_it_is
#include "../../../../clients/driver-kit/glue/i915.c"
#undef kit_train
#include "display/intel_dp_aux_backlight.h"

#define NITS 200
/* generic-edp15's second mode. */
#define FAST_CLOCK_KHZ 650180
#define FORCE_INTEL_BACKLIGHT 3

int printf(const char *format, ...);

static bool compress(struct drm_connector_state *connection)
{
	const struct drm_display_mode *mode = &pipe.hw.adjusted_mode;

	gpu.display.info.__runtime_info.ip.ver = 12;
	gpu.display.cdclk.max_cdclk_freq = gpu.display.cdclk.max_dotclk_freq = 2 * FAST_CLOCK_KHZ;
	pipe.cpu_transcoder = TRANSCODER_EDP;
	pipe.hw.adjusted_mode.crtc_clock = pipe.hw.adjusted_mode.clock = FAST_CLOCK_KHZ;
	pipe.pipe_bpp = 30;
	/* The driver would otherwise come down to 8 bits per colour, which fit. */
	dp->force_dsc_en = true;
	if (intel_dp_compute_link_config(&port.base, &pipe, connection, false) != 0 || !pipe.dsc.compression_enable)
		return false;
	printf("video %d %d %d %d %d %d dsc=%d slices=%d\n", mode->clock, mode->hdisplay, mode->htotal, mode->vdisplay,
	       mode->vtotal, pipe.pipe_bpp / 3, pipe.dsc.compressed_bpp_x16 / 16, pipe.dsc.slice_count);
	intel_dp_sink_set_dsc_decompression(&connector, true);
	return true;
}

bool kit_train(void)
{
	struct drm_connector_state connection = {.connector = &connector.base, .max_requested_bpc = 10};

	gpu.display.info.__runtime_info.has_dsc = true;
	connector.dp.dsc_decompression_aux = &dp->aux;
	if (!train_plainly() || !compress(&connection))
		return false;
	/* The stream needs the link that the driver chose for it. */
	kit_send_rate(pipe.port_clock / 100);
	intel_dp_start_link_train(&(struct intel_atomic_state){.base.dev = &gpu.drm}, dp, &pipe);
	intel_dp_stop_link_train(dp, &pipe);
	/* What the driver takes where the firmware's table gives nothing. */
	connector.panel.vbt.backlight.hdr_dpcd_refresh_timeout = 30;
	gpu.display.params.enable_dpcd_backlight = FORCE_INTEL_BACKLIGHT;
	if (intel_dp_aux_init_backlight_funcs(&connector) != 0 || connector.panel.backlight.funcs->setup(&connector, PIPE_A) != 0)
		return false;
	connector.panel.backlight.funcs->enable(&pipe, &connection, NITS);
	return true;
}
