/* The board's messages, queued until the serial line has room. AUX can be twice as fast as that line. */
#ifndef EDP_LOG_H
#define EDP_LOG_H

#include "bytes.h"

/* A power of two, of at least 1024. */
#ifndef EDP_LOG_BYTES
#define EDP_LOG_BYTES 131072
#endif

/* Longer than any well-formed request, so that one cut to this length is still malformed. */
#define EDP_REQUEST_BYTES 24
#define EDP_REPLY_BYTES 48

enum edp_board_message {
    EDP_STARTED,
    EDP_AUX,
    EDP_PINS,
    EDP_PWM,
    EDP_HPD,
    EDP_CLOCK,
    EDP_DROPPED,
    EDP_CAUGHT_UP,
    EDP_REFUSED,
    EDP_LISTENING,
};

struct edp_request {
    /* From the end of SYNC to the end of STOP. */
    uint16_t lasted_us;
    uint8_t length;
    uint8_t bytes[EDP_REQUEST_BYTES];
};

struct edp_reply {
    /* When it is to begin. */
    uint64_t at_us;
    /* 0 for silence. */
    uint8_t length;
    uint8_t bytes[EDP_REPLY_BYTES];
};

struct edp_log {
    uint32_t written, taken;
    uint32_t dropped;
    uint64_t first_dropped_us;
    /* The host's model missed a change, and cannot follow the panel any more. */
    bool lost_track;
    uint8_t bytes[EDP_LOG_BYTES];
};

void edp_log_reset(struct edp_log *log);
/* A message of a type, a time and `count` numbers, at most three. */
void edp_log_numbers(struct edp_log *log, enum edp_board_message type, uint64_t at_us, const uint32_t *numbers, unsigned count);
/* When room runs short, transactions that left the panel as it was are the first to go. */
void edp_log_aux(struct edp_log *log, uint64_t at_us, const struct edp_request *request, const struct edp_reply *reply,
                 bool changed_panel);
/* Moves up to `room` bytes out, and returns how many. */
unsigned edp_log_take(struct edp_log *log, uint8_t *to, unsigned room);

static inline bool edp_log_is_empty(const struct edp_log *log) { return log->written == log->taken; }

#endif
