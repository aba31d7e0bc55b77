// SPDX-License-Identifier: MIT
/* /sys/class/backlight/edp_sink, for a panel that takes its brightness over AUX. It is dark until first written. */
#include <linux/backlight.h>
#include <linux/version.h>

#include "internal.h"

static struct backlight_device *device;
static struct drm_edp_backlight_info info;
static bool lit;

static int update_status(struct backlight_device *backlight)
{
	struct drm_dp_aux *aux = edp_sink_aux_channel();
	u16 level = backlight_get_brightness(backlight);
	bool on = !backlight_is_blank(backlight);
	int result;

	if (on == lit)
		return on ? drm_edp_backlight_set_level(aux, &info, level) : 0;
	result = on ? drm_edp_backlight_enable(aux, &info, level) : drm_edp_backlight_disable(aux, &info);
	/* The helpers leave the enable pin to the driver. */
	if (result == 0 && !info.aux_enable)
		result = edp_sink_command(NULL, 0, "backlight %s", on ? "on" : "off");
	if (result == 0)
		lit = on;
	return result;
}

static const struct backlight_ops operations = { .update_status = update_status };

#if LINUX_VERSION_CODE >= KERNEL_VERSION(6, 17, 0)
typedef u32 backlight_level;
#define read_backlight(aux, capabilities, level, mode) \
	drm_edp_backlight_init(aux, &info, 0, 0, capabilities, level, mode, false)
#else
typedef u16 backlight_level;
#define read_backlight(aux, capabilities, level, mode) drm_edp_backlight_init(aux, &info, 0, capabilities, level, mode)
#endif

void edp_sink_backlight_add(struct device *parent)
{
	struct backlight_properties properties = { .type = BACKLIGHT_RAW };
	struct drm_dp_aux *aux = edp_sink_aux_channel();
	u8 capabilities[EDP_DISPLAY_CTL_CAP_SIZE], mode;
	struct backlight_device *added;
	backlight_level level;

	memset(&info, 0, sizeof(info));
	if (drm_dp_dpcd_read(aux, DP_EDP_DPCD_REV, capabilities, sizeof(capabilities)) < 0 ||
	    !drm_edp_backlight_supported(capabilities) ||
	    read_backlight(aux, capabilities, &level, &mode) < 0 || !info.aux_set)
		return;
	properties.max_brightness = info.max;
	properties.brightness = min_t(u32, level, info.max);
	lit = false;
	added = backlight_device_register("edp_sink", parent, NULL, &operations, &properties);
	if (IS_ERR(added))
		dev_warn(parent, "cannot add the backlight: %pe\n", added);
	else
		device = added;
}

void edp_sink_backlight_remove(void)
{
	backlight_device_unregister(device);
	device = NULL;
}
