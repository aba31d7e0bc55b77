/*
 * The emulator in place of a GPU's AUX engine, transmitter and timer.
 *
 * One decision is made here and not by Linux: an I2C request that gets no sound reply is sent again. Linux's helper
 * leaves that to each driver's AUX engine. Native requests are retried by the helper alone.
 */
#include "shim.h"

#include <stdarg.h>
#include <stdlib.h>

#define I2C_TRIES 5
#define REPLY_TIMEOUT_US 400

edp_sink *sink;
bool verbose;

void must(int result)
{
	if (result >= 0)
		return;
	fprintf(stderr, "shim: %s\n", edp_sink_error(sink));
	exit(2);
}

void may(int result)
{
	if (result == -EINVAL)
		fprintf(stderr, "shim: %s\n", edp_sink_error(sink));
	else
		must(result);
}

void shim_log(bool is_error, const char *file, int line, const char *format, ...)
{
	const char *slash = strrchr(file, '/');
	va_list values;

	if (!is_error && !verbose)
		return;
	fprintf(stderr, "%s:%d: ", slash ? slash + 1 : file, line);
	/* Only the kernel's printf knows these conversions. */
	if (strstr(format, "%*p")) {
		fputs(format, stderr);
		return;
	}
	va_start(values, format);
	vfprintf(stderr, format, values);
	va_end(values);
}

void usleep_range(unsigned long min_us, unsigned long max_us)
{
	(void)max_us;
	must(edp_sink_wait(sink, min_us));
}

ssize_t transfer(struct drm_dp_aux *channel, struct drm_dp_aux_msg *message)
{
	int tries = message->request & DP_AUX_NATIVE_WRITE ? 1 : I2C_TRIES;

	(void)channel;
	for (;;) {
		int result = edp_sink_transfer(sink, message->request, message->address, message->buffer, message->size,
					       &message->reply);
		if (result != -ETIMEDOUT && result != -EBADMSG) {
			must(result);
			return result;
		}
		if (--tries == 0)
			return result == -ETIMEDOUT ? -ETIMEDOUT : -EIO;
		if (result == -EBADMSG)
			must(edp_sink_wait(sink, REPLY_TIMEOUT_US));
	}
}

void transmit_link(int rate_khz, int lanes)
{
	may(edp_sink_link(sink, "rate=%d lanes=%d", rate_khz / KHZ_PER_MBPS, lanes));
}

void transmit_pattern(int pattern)
{
	may(edp_sink_link(sink, "pattern=%d", pattern == DP_TRAINING_PATTERN_4 ? 4 : pattern));
}

static const char *join_levels(char text[8], const unsigned *levels, int lanes)
{
	for (int lane = 0; lane < lanes; lane++) {
		text[2 * lane] = (char)('0' + levels[lane]);
		text[2 * lane + 1] = lane + 1 < lanes ? ',' : '\0';
	}
	return text;
}

void transmit_levels(int lanes, const unsigned *swing, const unsigned *pre_emphasis)
{
	char swings[8], pre_emphases[8];

	may(edp_sink_link(sink, "swing=%s pre-emphasis=%s", join_levels(swings, swing, lanes),
			  join_levels(pre_emphases, pre_emphasis, lanes)));
}
