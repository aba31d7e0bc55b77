/* SPDX-License-Identifier: MIT */
/* What the edp_sink module offers to other modules. Every function may sleep. */
#ifndef EDP_SINK_KERNEL_H
#define EDP_SINK_KERNEL_H

#include <drm/display/drm_dp_helper.h>
#include <linux/notifier.h>

/* The panel's AUX channel, for the kernel's drm_dp_* helpers. */
struct drm_dp_aux *edp_sink_aux_channel(void);

/*
 * Sends one command of the line protocol, such as "video off", and copies what follows "ok" into `values`, which
 * may be NULL. Returns 0, or:
 *
 *   -EINVAL     the command was refused; the kernel's log has the reason
 *   -EMSGSIZE   the reply is over 4095 bytes long, or does not fit `values`
 *   -EPROTO     the answer was not the line protocol
 *   -ETIMEDOUT  the emulator does not answer
 */
__printf(3, 4) int edp_sink_command(char *values, size_t size, const char *format, ...);

/* The module asks for `hpd` itself, which uses up the pulses. Others learn of them here, as the notifier's action. */
enum edp_sink_hpd_event { EDP_SINK_UNPLUG, EDP_SINK_PLUG, EDP_SINK_IRQ };
int edp_sink_register_hpd_notifier(struct notifier_block *block);
int edp_sink_unregister_hpd_notifier(struct notifier_block *block);

#endif
