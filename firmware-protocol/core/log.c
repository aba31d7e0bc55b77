#include "log.h"

#include "pack.h"

/* Its length, array, type and time; then for a transaction its duration, and a header for each of the two strings. */
enum { HEAD_BYTES = 12, NUMBERS_BYTES = HEAD_BYTES + 3 * 5, AUX_BYTES = HEAD_BYTES + 7 + EDP_REQUEST_BYTES + EDP_REPLY_BYTES };
/* The room above FULL is for one message and the two counts of dropped ones that may stand round it. */
enum { FULL = EDP_LOG_BYTES - AUX_BYTES - 2 * NUMBERS_BYTES, CROWDED = EDP_LOG_BYTES / 2, ROOMY = EDP_LOG_BYTES / 4 };

static uint32_t used(const struct edp_log *log) { return log->written - log->taken; }

static uint8_t *begin(uint8_t *message, enum edp_board_message type, uint64_t at_us, unsigned fields)
{
    return edp_pack_uint(edp_pack_uint(edp_pack_array(message + 1, 2 + fields), type), at_us);
}

static void append(struct edp_log *log, uint8_t *message, const uint8_t *end)
{
    uint32_t written = log->written;
    message[0] = (uint8_t)(end - message - 1);
    while (message < end) log->bytes[written++ % EDP_LOG_BYTES] = *message++;
    log->written = written;
}

static void append_numbers(struct edp_log *log, enum edp_board_message type, uint64_t at_us, const uint32_t *numbers,
                           unsigned count)
{
    uint8_t message[NUMBERS_BYTES], *at = begin(message, type, at_us, count);
    while (count--) at = edp_pack_uint(at, *numbers++);
    append(log, message, at);
}

static void report_dropped(struct edp_log *log)
{
    if (log->dropped == 0) return;
    append_numbers(log, EDP_DROPPED, log->first_dropped_us, (uint32_t[]){log->dropped, log->lost_track}, 2);
    log->dropped = 0;
}

static bool admit(struct edp_log *log, uint64_t at_us, bool is_needed)
{
    /* Two marks make one long gap of what would be many short ones. */
    uint32_t limit = is_needed ? FULL : log->dropped > 0 ? ROOMY : CROWDED;
    if (!log->lost_track && used(log) <= limit) {
        report_dropped(log);
        return true;
    }
    if (log->dropped == 0) log->first_dropped_us = at_us;
    if (log->dropped < UINT32_MAX) log->dropped++;
    log->lost_track |= is_needed;
    return false;
}

void edp_log_reset(struct edp_log *log)
{
    log->written = log->taken = log->dropped = 0;
    log->lost_track = false;
}

void edp_log_numbers(struct edp_log *log, enum edp_board_message type, uint64_t at_us, const uint32_t *numbers, unsigned count)
{
    if (admit(log, at_us, true)) append_numbers(log, type, at_us, numbers, count);
}

void edp_log_aux(struct edp_log *log, uint64_t at_us, const struct edp_request *request, const struct edp_reply *reply,
                 bool changed_panel)
{
    if (!admit(log, at_us, changed_panel)) return;
    uint8_t message[AUX_BYTES], *at = begin(message, EDP_AUX, at_us, 3);
    at = edp_pack_uint(at, request->lasted_us);
    at = edp_pack_bytes(at, request->bytes, request->length);
    append(log, message, edp_pack_bytes(at, reply->bytes, reply->length));
}

unsigned edp_log_take(struct edp_log *log, uint8_t *to, unsigned room)
{
    unsigned count = edp_min(room, used(log));
    uint32_t taken = log->taken;
    for (unsigned i = 0; i < count; i++) to[i] = log->bytes[taken++ % EDP_LOG_BYTES];
    log->taken = taken;
    if (edp_log_is_empty(log)) report_dropped(log);
    return count;
}
