/* The power sequence, modes and interrupts: twice, power on, show a picture, serve HPD for a while, and shut down. */
#include "driver.h"

#include <stdio.h>

enum { D0 = 0x01, D3 = 0x02 };
enum { AUTOMATED_TEST_REQUEST = 0x02, TEST_LINK_TRAINING = 0x01, TEST_EDID_READ = 0x04 };
enum { TEST_ACK = 0x01, TEST_NAK = 0x02, TEST_CHECKSUM_WRITTEN = 0x04 };
enum { EDID_REVISION_AT = 19, EDID_INPUT_AT = 20, FIRST_TIMING_AT = 54, TIMING_BYTES = 18, TIMINGS = 4 };

/* A driver for one panel takes these from its datasheet. These suit all the built-in ones. */
#define VDD_RAMP_US (1 * MS)
#define HPD_SPIKE_US (15 * MS)
#define HPD_TIMEOUT_US (1000 * MS)
#define WAKE_US (1 * MS)
#define VIDEO_TO_PWM_US (200 * MS)
#define PWM_TO_BACKLIGHT_US (10 * MS)
#define PICTURE_US (300 * MS)
#define OFF_US (1300 * MS)

static struct panel panel;
static struct edp_sink_mode modes[2 * TIMINGS]; /* The best first. */
static const struct edp_sink_mode *least_mode, *video;
static unsigned mode_count;
static bool backlight_on;

/* Lists the detailed timings at the panel's own depth, and again at 6 bits, which every panel takes. */
static bool list_modes(void)
{
	unsigned depth_code = panel.edid[EDID_REVISION_AT] >= 4 ? panel.edid[EDID_INPUT_AT] >> 4 & 0x7 : 0;
	unsigned depths[] = {depth_code == 0 || depth_code == 7 ? 6 : 4 + 2 * depth_code, 6};

	mode_count = 0;
	least_mode = modes;
	for (int i = 0; i < 2 * TIMINGS; i++) {
		const uint8_t *timing = panel.edid + FIRST_TIMING_AT + i % TIMINGS * TIMING_BYTES;
		struct edp_sink_mode *mode = &modes[mode_count];
		mode->clock_khz = 10u * (timing[0] | timing[1] << 8);
		mode->h_active = timing[2] | (timing[4] >> 4) << 8;
		mode->h_total = mode->h_active + (timing[3] | (timing[4] & 0xf) << 8);
		mode->v_active = timing[5] | (timing[7] >> 4) << 8;
		mode->v_total = mode->v_active + (timing[6] | (timing[7] & 0xf) << 8);
		mode->bits_per_color = depths[i / TIMINGS];
		if (mode->clock_khz == 0 || mode->h_active == 0 || mode->v_active == 0)
			continue;
		if (mode->clock_khz * mode->bits_per_color < least_mode->clock_khz * least_mode->bits_per_color)
			least_mode = mode;
		mode_count++;
	}
	return mode_count > 0;
}

/* Sends the best mode that the trained link carries. */
static bool start_video(void)
{
	for (const struct edp_sink_mode *mode = modes; mode < modes + mode_count; mode++) {
		if (link_carries(panel.link, mode)) {
			must(edp_sink_video(sink, video = mode));
			return true;
		}
	}
	return false;
}

static bool train(void)
{
	return train_for(&panel, least_mode) && start_video();
}

static bool wake(void)
{
	uint8_t revision;

	if (!dpcd_write_byte(SET_POWER, D0))
		return false;
	sleep_us(WAKE_US);
	/* Some panels get the first read after waking wrong, so this one is thrown away. */
	return dpcd_read(DPCD_REV, &revision, 1);
}

/* From HPD to video. A failure may pass, and an unplug on the way starts it again. */
static bool bring_up(void)
{
	for (int try = 0; try < 3 && await_hpd(HPD_TIMEOUT_US); try++) {
		hpd.replugs = 0;
		/* One real panel answers nothing else until it has been put to sleep and woken once more. */
		if ((wake() || (hpd.high && dpcd_write_byte(SET_POWER, D3) && wake())) && read_capabilities(&panel) &&
		    read_edid(&panel) && list_modes() && train())
			return true;
	}
	return false;
}

/* Answers a tester. Returns whether we agreed to train as `asked`. */
static bool serve_test_request(struct link *asked)
{
	uint8_t wish, rate_code, lanes;

	if (!dpcd_read(TEST_REQUEST, &wish, 1))
		return false;
	if (wish & TEST_EDID_READ) {
		read_edid(&panel);
		dpcd_write_byte(TEST_EDID_CHECKSUM, panel.edid_checksum);
		dpcd_write_byte(TEST_RESPONSE, TEST_ACK | TEST_CHECKSUM_WRITTEN);
	} else if (wish & TEST_LINK_TRAINING && dpcd_read(TEST_LINK_RATE, &rate_code, 1) &&
		   dpcd_read(TEST_LANE_COUNT, &lanes, 1)) {
		bool possible;
		*asked = (struct link){rate_code * RATE_CODE_MBPS, lanes & LANE_COUNT_MASK};
		possible = asked->lanes <= 4 && link_carries(*asked, least_mode);
		dpcd_write_byte(TEST_RESPONSE, possible ? TEST_ACK : TEST_NAK);
		return possible;
	} else {
		dpcd_write_byte(TEST_RESPONSE, TEST_NAK);
	}
	return false;
}

static bool serve_interrupt(void)
{
	uint8_t status[6], *vector = &status[DEVICE_SERVICE_IRQ_VECTOR - SINK_COUNT];
	struct link asked;

	hpd.irqs = 0;
	if (!dpcd_read(SINK_COUNT, status, sizeof status))
		return bring_up();
	if (*vector)
		dpcd_write_byte(DEVICE_SERVICE_IRQ_VECTOR, *vector);
	if (*vector & AUTOMATED_TEST_REQUEST && serve_test_request(&asked))
		return (train_at(&panel, asked) && start_video()) || train();
	return link_is_up(&status[LANE0_1_STATUS - SINK_COUNT], panel.link.lanes) || train();
}

static uint64_t now_us(void)
{
	uint64_t us;

	must(edp_sink_time(sink, &us));
	return us;
}

/* Lets time pass with the link up. Returns early, and false, if the link is lost for good. */
static bool serve_hpd(unsigned duration_us)
{
	for (uint64_t now = now_us(), end = now + duration_us; now < end; now = now_us()) {
		bool plugged = await_hpd(0);
		if (!plugged || hpd.replugs + hpd.irqs == 0) /* Every pulse ends in a rise, which cuts this short. */
			must(edp_sink_wait_hpd(sink, end - now, NULL));
		else if (!(hpd.replugs > 0 ? bring_up() : serve_interrupt()))
			return false;
	}
	return true;
}

static bool show_picture(void)
{
	must(edp_sink_vdd(sink, true, VDD_RAMP_US));
	sleep_us(HPD_SPIKE_US); /* Some panels raise HPD for a moment, long before they are ready. */
	if (!bring_up() || !serve_hpd(VIDEO_TO_PWM_US))
		return false;
	must(edp_sink_pwm(sink, 1000, 60));
	sleep_us(PWM_TO_BACKLIGHT_US);
	must(edp_sink_backlight(sink, backlight_on = true));
	printf("picture: %ux%u, lanes: %u, Mb/s: %u\n", video->h_active, video->v_active, panel.link.lanes,
	       panel.link.rate_mbps);
	return true;
}

static void shut_down(bool link_up)
{
	if (backlight_on) {
		must(edp_sink_backlight(sink, backlight_on = false));
		sleep_us(PWM_TO_BACKLIGHT_US);
		must(edp_sink_pwm(sink, 0, 0));
		if (!link_up || !serve_hpd(VIDEO_TO_PWM_US))
			sleep_us(VIDEO_TO_PWM_US);
	}
	if (video)
		must(edp_sink_video(sink, video = NULL));
	if (await_hpd(0))
		dpcd_write_byte(SET_POWER, D3);
	must(edp_sink_vdd(sink, false, VDD_RAMP_US));
	hpd.irqs = 0;
}

int main(void)
{
	bool had_picture = false;

	if (!(sink = edp_sink_open(NULL))) {
		perror("driver: cannot connect to EDP_SINK_SOCKET");
		return 2;
	}
	must(edp_sink_source(sink, "%s", source_limits));
	for (int round = 0; round < 2; round++) {
		bool picture;
		if (round > 0)
			sleep_us(OFF_US);
		picture = show_picture();
		had_picture |= picture;
		shut_down(picture && serve_hpd(PICTURE_US));
	}
	edp_sink_close(sink);
	return had_picture ? 0 : EDP_SINK_EXIT_GAVE_UP;
}
