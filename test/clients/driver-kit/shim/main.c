/*
 * Runs one of Linux's DisplayPort drivers as a source, for `edp-sink test --without power,hpd,video`.
 *
 *   --power    switch VDD and wait for HPD, for a panel that is not powered already
 *   --print    bring the link up once, leave it up, and print the DPCD, the EDID and the link as JSON
 *   --choose   let Tegra's dp.c choose the first link, from the EDID's mode
 *   --verbose  show the driver's debug messages
 *
 * Every decision in this file is the shim's, and says nothing about Linux: power, the wait for HPD, waking from D3,
 * which EDID blocks are read and how often, and the shutdown. Linux's drm_dp_helper.c carries each of those accesses,
 * so the requests that they turn into, and the answers to DEFER, NACK and short replies, are Linux's.
 */
#include "shim.h"

#define EDID_ADDRESS 0x50
#define SEGMENT_ADDRESS 0x30
#define EDID_BLOCK_BYTES 128
#define EDID_EXTENSION_COUNT_AT 126
#define EDID_TRIES 5
#define WAKE_TRIES 3
#define WAKE_US 1000
#define HPD_TIMEOUT_US 1000000
#define HPD_POLL_US 1000
#define VDD_OFF_US 510000

u8 edid[256 * EDID_BLOCK_BYTES];
bool choose;

static bool power_on(void)
{
	struct edp_sink_hpd_state hpd;

	must(edp_sink_vdd(sink, true, 0));
	for (int waited_us = 0; waited_us < HPD_TIMEOUT_US; waited_us += HPD_POLL_US) {
		must(edp_sink_hpd(sink, &hpd));
		if (hpd.high)
			return true;
		must(edp_sink_wait(sink, HPD_POLL_US));
	}
	return false;
}

static void wake(void)
{
	for (int try = 0; try < WAKE_TRIES; try++) {
		bool taken = drm_dp_dpcd_writeb(driver_aux, DP_SET_POWER, DP_SET_POWER_D0) == 1;
		must(edp_sink_wait(sink, WAKE_US));
		if (taken)
			return;
	}
}

static bool read_edid_block(int index)
{
	u8 *block = edid + index * EDID_BLOCK_BYTES, segment = (u8)(index / 2), offset = (u8)(index * EDID_BLOCK_BYTES);
	struct i2c_msg messages[] = {
		{.addr = SEGMENT_ADDRESS, .len = 1, .buf = &segment},
		{.addr = EDID_ADDRESS, .len = 1, .buf = &offset},
		{.addr = EDID_ADDRESS, .flags = I2C_M_RD, .len = EDID_BLOCK_BYTES, .buf = block},
	};
	int first = segment ? 0 : 1, count = 3 - first;

	for (int try = 0; try < EDID_TRIES; try++) {
		u8 sum = 0;
		if (driver_aux->ddc.algo->master_xfer(&driver_aux->ddc, messages + first, count) != count)
			continue;
		for (int i = 0; i < EDID_BLOCK_BYTES; i++)
			sum += block[i];
		if (sum == 0)
			return true;
	}
	return false;
}

/* Returns how many sound bytes were read. */
static size_t read_edid(void)
{
	int blocks = 0;

	while ((blocks == 0 || blocks <= edid[EDID_EXTENSION_COUNT_AT]) && read_edid_block(blocks))
		blocks++;
	return (size_t)blocks * EDID_BLOCK_BYTES;
}

static void print_hex(const u8 *bytes, size_t count)
{
	for (size_t i = 0; i < count; i++)
		printf("%02x", bytes[i]);
}

static void print_outcome(size_t edid_bytes, const struct trained_link *link)
{
	u8 dpcd[DP_RECEIVER_CAP_SIZE];

	printf("{\"dpcd\":\"");
	print_hex(dpcd, drm_dp_read_dpcd_caps(driver_aux, dpcd) < 0 ? 0 : sizeof dpcd);
	printf("\",\"edid\":\"");
	print_hex(edid, edid_bytes);
	if (link)
		printf("\",\"link\":{\"rateMbps\":%d,\"lanes\":%d}}\n", link->rate_mbps, link->lanes);
	else
		printf("\",\"link\":null}\n");
}

static bool bring_up(bool print)
{
	struct trained_link link;
	size_t edid_bytes;
	bool trained;

	wake();
	edid_bytes = read_edid();
	trained = driver_train(&link);
	if (print)
		print_outcome(edid_bytes, trained ? &link : NULL);
	else
		drm_dp_dpcd_writeb(driver_aux, DP_SET_POWER, DP_SET_POWER_D3);
	return trained;
}

int main(int count, char **arguments)
{
	bool power = false, print = false, trained = false;

	for (int i = 1; i < count; i++) {
		bool *option = !strcmp(arguments[i], "--power")     ? &power
			       : !strcmp(arguments[i], "--print")   ? &print
			       : !strcmp(arguments[i], "--choose")  ? &choose
			       : !strcmp(arguments[i], "--verbose") ? &verbose
								    : NULL;
		if (!option) {
			fprintf(stderr, "usage: %s [--power] [--print] [--choose] [--verbose]\n", arguments[0]);
			return 2;
		}
		*option = true;
	}
	if (!(sink = edp_sink_open(NULL))) {
		perror("shim: cannot connect to EDP_SINK_SOCKET");
		return 2;
	}
	may(edp_sink_source(sink, "%s", driver_limits));
	driver_aux->name = "AUX";
	driver_aux->transfer = transfer;
	drm_dp_aux_init(driver_aux);

	for (int round = 0; round < (power && !print ? 2 : 1); round++) {
		if (round > 0)
			must(edp_sink_wait(sink, VDD_OFF_US));
		if (!power || power_on())
			trained |= bring_up(print);
		if (power && !print)
			must(edp_sink_vdd(sink, false, 0));
	}
	edp_sink_close(sink);
	return trained ? 0 : EDP_SINK_EXIT_GAVE_UP;
}
