/* What main.c, hardware.c and each driver's shim give one another. */
#ifndef SHIM_H
#define SHIM_H

#include "edp_sink.h"
#include "kernel.h"
#include <drm/display/drm_dp_helper.h>

/* Linux gives a link's rate as its symbol clock in kHz. */
#define KHZ_PER_MBPS 100

/* What the shim takes for a panel whose MAX_LINK_RATE is 0. */
#define RATE_IF_NONE_KHZ 270000

struct trained_link {
	int rate_mbps, lanes;
};

/* main.c */
extern u8 edid[];
extern bool choose;

/* tegra.c or i915.c */
extern const char driver_limits[];
extern struct drm_dp_aux *const driver_aux;
bool driver_train(struct trained_link *result);

/* hardware.c */
extern edp_sink *sink;
extern bool verbose;
/* Ends the program if a call to the emulator, as against the panel, has failed. */
void must(int result);
/* The same for `source` and `link`, which a server may refuse: that is reported, and the program goes on. */
void may(int result);
ssize_t transfer(struct drm_dp_aux *channel, struct drm_dp_aux_msg *message);
void transmit_link(int rate_khz, int lanes);
void transmit_pattern(int pattern);
void transmit_levels(int lanes, const unsigned *swing, const unsigned *pre_emphasis);

#endif
