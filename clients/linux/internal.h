/* SPDX-License-Identifier: MIT */
#ifndef EDP_SINK_INTERNAL_H
#define EDP_SINK_INTERNAL_H

#include "edp_sink_kernel.h"

/* channel.c */
int edp_sink_channel_init(void);
void edp_sink_channel_exit(void);
ssize_t edp_sink_transfer(struct drm_dp_aux *aux, struct drm_dp_aux_msg *message);

/* backlight.c */
void edp_sink_backlight_add(struct device *parent);
void edp_sink_backlight_remove(void);

#endif
