// SPDX-License-Identifier: MIT
/*
 * A DRM device with one eDP connector, whose panel is the emulator. It powers the panel and follows HPD.
 * It has no CRTC, and leaves link training and video to its user.
 */
#include <drm/drm_drv.h>
#include <drm/drm_edid.h>
#include <drm/drm_file.h>
#include <drm/drm_ioctl.h>
#include <drm/drm_modeset_helper_vtables.h>
#include <drm/drm_probe_helper.h>
#include <linux/module.h>
#include <linux/platform_device.h>
#include <linux/version.h>

#include "internal.h"

/* A source has 100 ms to answer an interrupt. */
#define HPD_POLL_MS 20
#define MAX_PIXELS 32767

static struct platform_device *platform;
static struct drm_device *drm;
static struct drm_connector connector;
static struct drm_dp_aux aux = { .name = "edp-sink", .transfer = edp_sink_transfer };
static BLOCKING_NOTIFIER_HEAD(hpd_notifiers);
static bool powered, plugged;

struct drm_dp_aux *edp_sink_aux_channel(void)
{
	return &aux;
}
EXPORT_SYMBOL(edp_sink_aux_channel);

int edp_sink_register_hpd_notifier(struct notifier_block *block)
{
	return blocking_notifier_chain_register(&hpd_notifiers, block);
}
EXPORT_SYMBOL(edp_sink_register_hpd_notifier);

int edp_sink_unregister_hpd_notifier(struct notifier_block *block)
{
	return blocking_notifier_chain_unregister(&hpd_notifiers, block);
}
EXPORT_SYMBOL(edp_sink_unregister_hpd_notifier);

static void set_plugged(bool now)
{
	if (now == plugged)
		return;
	if (now)
		edp_sink_backlight_add(&platform->dev);
	else
		edp_sink_backlight_remove();
	WRITE_ONCE(plugged, now);
	/* With no compositor to ask for a probe, sysfs would show no modes. */
	mutex_lock(&drm->mode_config.mutex);
	drm_helper_probe_single_connector_modes(&connector, MAX_PIXELS, MAX_PIXELS);
	mutex_unlock(&drm->mode_config.mutex);
	drm_kms_helper_hotplug_event(drm);
	blocking_notifier_call_chain(&hpd_notifiers, now ? EDP_SINK_PLUG : EDP_SINK_UNPLUG, NULL);
}

static void poll_hpd(struct work_struct *work)
{
	unsigned int level, irqs, replugs;
	char values[40];

	powered = powered || edp_sink_command(NULL, 0, "vdd on") == 0;
	if (powered && edp_sink_command(values, sizeof(values), "hpd") == 0 &&
	    sscanf(values, "%u %u %u", &level, &irqs, &replugs) == 3) {
		if (replugs > 0)
			set_plugged(false);
		set_plugged(level);
		if (irqs > 0)
			blocking_notifier_call_chain(&hpd_notifiers, EDP_SINK_IRQ, NULL);
	}
	queue_delayed_work(system_long_wq, to_delayed_work(work), msecs_to_jiffies(HPD_POLL_MS));
}

static DECLARE_DELAYED_WORK(hpd_work, poll_hpd);

static enum drm_connector_status detect(struct drm_connector *unused, bool force)
{
	return READ_ONCE(plugged) ? connector_status_connected : connector_status_disconnected;
}

static int get_modes(struct drm_connector *unused)
{
	struct edid *edid = drm_get_edid(&connector, &aux.ddc);
	int count;

	drm_connector_update_edid_property(&connector, edid);
	count = drm_add_edid_modes(&connector, edid);
	kfree(edid);
	return count;
}

static const struct drm_connector_funcs connector_functions = {
	.detect = detect,
	.fill_modes = drm_helper_probe_single_connector_modes,
	.destroy = drm_connector_cleanup,
};
static const struct drm_connector_helper_funcs connector_helpers = { .get_modes = get_modes };
static const struct drm_mode_config_funcs mode_functions;

static const struct file_operations file_operations = {
	.owner = THIS_MODULE,
	.open = drm_open,
	.release = drm_release,
	.unlocked_ioctl = drm_ioctl,
	.compat_ioctl = drm_compat_ioctl,
	.poll = drm_poll,
	.read = drm_read,
	.llseek = noop_llseek,
#ifdef FOP_UNSIGNED_OFFSET
	.fop_flags = FOP_UNSIGNED_OFFSET,
#endif
};

static const struct drm_driver driver = {
	.driver_features = DRIVER_MODESET,
	.fops = &file_operations,
	.name = "edp_sink",
	.desc = "Emulated eDP panel",
#if LINUX_VERSION_CODE < KERNEL_VERSION(6, 11, 0)
	.date = "0",
#endif
	.major = 1,
};

static int add_connector(void)
{
	int result = drmm_mode_config_init(drm);

	if (result < 0)
		return result;
	drm->mode_config.max_width = drm->mode_config.max_height = MAX_PIXELS;
	drm->mode_config.funcs = &mode_functions;
	result = drm_connector_init_with_ddc(drm, &connector, &connector_functions, DRM_MODE_CONNECTOR_eDP, &aux.ddc);
	if (result < 0)
		return result;
	drm_connector_helper_add(&connector, &connector_helpers);
	connector.status = connector_status_disconnected;

	aux.dev = &platform->dev;
	aux.drm_dev = drm;
	result = drm_dp_aux_register(&aux);
	if (result < 0)
		return result;
	result = drm_dev_register(drm, 0);
	if (result < 0)
		drm_dp_aux_unregister(&aux);
	return result;
}

static int __init edp_sink_init(void)
{
	int result = edp_sink_channel_init();

	if (result < 0)
		return result;
	platform = platform_device_register_simple("edp-sink", PLATFORM_DEVID_NONE, NULL, 0);
	result = PTR_ERR_OR_ZERO(platform);
	if (result < 0)
		goto remove_channel;
	drm = drm_dev_alloc(&driver, &platform->dev);
	result = PTR_ERR_OR_ZERO(drm);
	if (result < 0)
		goto remove_platform;
	result = add_connector();
	if (result < 0)
		goto remove_drm;
	queue_delayed_work(system_long_wq, &hpd_work, 0);
	return 0;

remove_drm:
	drm_dev_put(drm);
remove_platform:
	platform_device_unregister(platform);
remove_channel:
	edp_sink_channel_exit();
	return result;
}

static void __exit edp_sink_exit(void)
{
	cancel_delayed_work_sync(&hpd_work);
	edp_sink_backlight_remove();
	drm_dev_unregister(drm);
	drm_dp_aux_unregister(&aux);
	drm_dev_put(drm);
	platform_device_unregister(platform);
	edp_sink_channel_exit();
}

module_init(edp_sink_init);
module_exit(edp_sink_exit);
MODULE_DESCRIPTION("An eDP connector whose panel is the edp-sink emulator");
MODULE_LICENSE("Dual MIT/GPL");
