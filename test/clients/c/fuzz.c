/* Answers each kind of call with seeded, mangled replies. Build it with the sanitizers. */
#include "edp_sink.c"

#include <assert.h>

#define ROUNDS 10000
#define COUNT(array) (sizeof(array) / sizeof *(array))

static uint32_t seed = 1;

static uint32_t below(uint32_t bound)
{
	seed ^= seed << 13;
	seed ^= seed >> 17;
	seed ^= seed << 5;
	return seed % bound;
}

static size_t make_replies(char *text)
{
	static const char *const starts[] = {"ok ", "ok ", "ok ", "ok ", "ok", "error ", "okay ", ""};
	static const char *const pieces[] = {"00", "00", "20", "1", "0 ", "1 ", "Fe", "none", "nack", " ", ".5", "-1", "\r",
					     "4294967296 ", "99999999999999999999", "00112233445566778899aabbccddeeff", "%s%n"};
	size_t size = 0;

	for (int line = 0; line < 4; line++) {
		size += (size_t)sprintf(text + size, "%s", starts[below(COUNT(starts))]);
		for (uint32_t left = below(below(20) ? 4 : 200); left > 0; left--)
			size += (size_t)sprintf(text + size, "%s", pieces[below(COUNT(pieces))]);
		text[size++] = '\n';
	}
	for (uint32_t left = below(3); left > 0; left--)
		text[below((uint32_t)size)] = (char)below(256);
	return below(10) ? size : below((uint32_t)size);
}

static int call(edp_sink *sink)
{
	/* From the heap and of the exact size, so that one byte too many is caught. */
	size_t size = below(17);
	uint8_t *data = calloc(size, 1), reply;
	struct edp_sink_hpd_state hpd;
	const char *text;
	uint64_t us;
	int result;

	switch (below(7)) {
	case 0: result = edp_sink_aux(sink, data, size, data, size); break;
	case 1: result = edp_sink_transfer(sink, below(16), below(1 << 20), data, size, &reply); break;
	case 2: result = edp_sink_ddc(sink, 0x50, data, size, data, size); break;
	case 3: result = edp_sink_hpd(sink, &hpd); break;
	case 4: result = edp_sink_time(sink, &us); break;
	case 5: result = edp_sink_wait_hpd(sink, 1, NULL); break;
	default:
		result = edp_sink_findings(sink, &text);
		assert(!strchr(text, '\n'));
	}
	assert(result <= (int)size);
	assert(result >= 0 || result == -EINVAL || *edp_sink_error(sink));
	free(data);
	return result < 0 ? -result : 0;
}

int main(void)
{
	static const int outcomes[] = {0, ETIMEDOUT, EBADMSG, ENXIO, EINVAL, EPROTO, EPIPE};
	static char text[1 << 15];
	unsigned seen[COUNT(outcomes)] = {0};

	for (int round = 0; round < ROUNDS; round++) {
		edp_sink *sink = calloc(1, sizeof *sink);
		size_t size = make_replies(text);
		int ends[2];
		if (socketpair(AF_UNIX, SOCK_STREAM, 0, ends) < 0 || write(ends[1], text, size) != (ssize_t)size)
			return 1;
		shutdown(ends[1], SHUT_WR);
		sink->fd = ends[0];
		for (int calls = 0; calls < 5; calls++) {
			int outcome = call(sink);
			size_t kind = 0;
			while (kind < COUNT(outcomes) && outcomes[kind] != outcome)
				kind++;
			assert(kind < COUNT(outcomes));
			seen[kind]++;
		}
		edp_sink_close(sink);
		close(ends[1]);
	}
	for (size_t kind = 0; kind < COUNT(outcomes); kind++)
		printf("%u\n", seen[kind]);
	return 0;
}
