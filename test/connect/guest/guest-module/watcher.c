// SPDX-License-Identifier: MIT
/* A user's module: it reads the panel's capabilities, sends line commands, and logs HPD events. */
#include <edp_sink_kernel.h>
#include <linux/module.h>

static int on_hpd(struct notifier_block *block, unsigned long event, void *unused)
{
	pr_info("watcher: %s\n", event == EDP_SINK_IRQ ? "irq" : event == EDP_SINK_PLUG ? "plug" : "unplug");
	return NOTIFY_OK;
}

static struct notifier_block notifier = { .notifier_call = on_hpd };

static int __init watcher_init(void)
{
	u8 dpcd[DP_RECEIVER_CAP_SIZE];
	char values[8];
	int result = drm_dp_read_dpcd_caps(edp_sink_aux_channel(), dpcd);

	if (result < 0)
		return result;
	pr_info("watcher: %d lanes\n", drm_dp_max_lane_count(dpcd));
	pr_info("watcher: video off %d\n", edp_sink_command(NULL, 0, "video off"));
	pr_info("watcher: unknown %d\n", edp_sink_command(NULL, 0, "frob") == -EINVAL);
	pr_info("watcher: two lines %d\n", edp_sink_command(NULL, 0, "time\ntime") == -EINVAL);
	pr_info("watcher: too long %d\n", edp_sink_command(values, sizeof(values), "state") == -EMSGSIZE);
	return edp_sink_register_hpd_notifier(&notifier);
}

static void __exit watcher_exit(void)
{
	edp_sink_unregister_hpd_notifier(&notifier);
}

module_init(watcher_init);
module_exit(watcher_exit);
MODULE_DESCRIPTION("Logs what the edp_sink module offers");
MODULE_LICENSE("Dual MIT/GPL");
