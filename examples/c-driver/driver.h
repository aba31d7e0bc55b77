/*
 * An eDP driver in three parts: channel.c talks to the panel, link.c trains the link, and main.c runs the sequence.
 *
 *   cc -I../../clients/c *.c ../../clients/c/edp_sink.c -o driver && edp-sink test -- ./driver
 */
#ifndef DRIVER_H
#define DRIVER_H

#include "edp_sink.h"

enum dpcd_address {
	DPCD_REV = 0x000, MAX_LINK_RATE = 0x001, MAX_LANE_COUNT = 0x002, MAX_DOWNSPREAD = 0x003,
	EDP_CONFIGURATION_CAP = 0x00d, TRAINING_AUX_RD_INTERVAL = 0x00e, SUPPORTED_LINK_RATES = 0x010,
	LINK_BW_SET = 0x100, TRAINING_PATTERN_SET = 0x102, TRAINING_LANE0_SET = 0x103,
	MAIN_LINK_CHANNEL_CODING_SET = 0x108, EDP_CONFIGURATION_SET = 0x10a, LINK_RATE_SET = 0x115,
	SINK_COUNT = 0x200, DEVICE_SERVICE_IRQ_VECTOR = 0x201, LANE0_1_STATUS = 0x202,
	TEST_REQUEST = 0x218, TEST_LINK_RATE = 0x219, TEST_LANE_COUNT = 0x220, TEST_RESPONSE = 0x260,
	TEST_EDID_CHECKSUM = 0x261, SET_POWER = 0x600, EDP_DPCD_REV = 0x700, EXTENDED_DPCD_REV = 0x2200,
};

#define MS 1000
#define RATE_CODE_MBPS 270
#define LANE_COUNT_MASK 0x1f
#define EDID_BLOCK_BYTES 128

struct link {
	unsigned rate_mbps, lanes;
};

struct panel {
	uint8_t caps[16];
	unsigned rate_table_mbps[8];      /* All zero before eDP 1.4. */
	uint8_t edid[EDID_BLOCK_BYTES];   /* The base block. */
	uint8_t edid_checksum;            /* Of the last block. */
	struct link link;                 /* As last trained. */
};

/* channel.c */
extern edp_sink *sink;
extern struct edp_sink_hpd_state hpd; /* Its counts add up until main.c has served them. */
void must(int result);
void sleep_us(unsigned us);
bool await_hpd(unsigned timeout_us);
bool dpcd_read(uint32_t address, uint8_t *data, size_t size);
bool dpcd_write(uint32_t address, uint8_t *data, size_t size);
bool dpcd_write_byte(uint32_t address, uint8_t value);
bool read_edid(struct panel *panel);

/* link.c */
extern const char source_limits[];
bool read_capabilities(struct panel *panel);
bool link_is_up(const uint8_t *lane_status, unsigned lanes);
bool link_carries(struct link link, const struct edp_sink_mode *mode);
bool train_at(struct panel *panel, struct link link);
bool train_for(struct panel *panel, const struct edp_sink_mode *mode);

#endif
