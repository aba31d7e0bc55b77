/* Sessions, the host's messages, and the inputs' way to the panel. */
#include "bridge.h"

#include "pack.h"

enum { LOAD_WORDS, LOAD_BYTES, START, CATCH_UP, LISTEN };
/* How long the host is left without the time. */
enum { CLOCK_US = 50000 };

static bool is_running(const struct edp_bridge *bridge) { return bridge->stage == EDP_RUNNING; }

static bool is_reporting(const struct edp_bridge *bridge) { return is_running(bridge) || edp_bridge_only_listens(bridge); }

/* Tells the host that it has all that happened until now. */
static void log_time(struct edp_bridge *bridge, enum edp_board_message type, uint64_t now_us)
{
    if (is_running(bridge)) edp_panel_advance(&bridge->panel, now_us);
    edp_log_numbers(&bridge->log, type, is_running(bridge) ? bridge->panel.now_us : now_us, &bridge->reader.discarded, 1);
}

void edp_bridge_request(struct edp_bridge *bridge, uint64_t at_us, const struct edp_request *request, struct edp_reply *reply,
                        void (*on_reply)(void))
{
    reply->length = 0;
    if (edp_bridge_only_listens(bridge)) edp_log_aux(&bridge->log, at_us, request, reply, true);
    if (!is_running(bridge)) return;
    edp_panel_advance(&bridge->panel, at_us);
    edp_panel_request(&bridge->panel, request, reply, on_reply);
}

static void start_listening(struct edp_bridge *bridge, uint64_t now_us)
{
    bridge->has_met_panel = true;
    bridge->stage = EDP_LISTENS;
    edp_log_numbers(&bridge->log, EDP_LISTENING, now_us, &bridge->levels, 1);
}

void edp_bridge_pins(struct edp_bridge *bridge, uint64_t at_us, unsigned levels)
{
    if (levels == bridge->levels) return;
    bridge->levels = levels;
    bridge->has_met_panel |= (levels & (EDP_PIN_PANEL_HPD | EDP_PIN_LISTEN_ONLY)) != 0;
    if (bridge->has_met_panel && is_running(bridge)) start_listening(bridge, at_us);
    if (edp_bridge_only_listens(bridge)) edp_log_numbers(&bridge->log, EDP_PINS, at_us, &bridge->levels, 1);
    if (!is_running(bridge)) return;
    edp_panel_advance(&bridge->panel, at_us);
    edp_log_numbers(&bridge->log, EDP_PINS, bridge->panel.now_us, &bridge->levels, 1);
    edp_panel_set_vdd(&bridge->panel, levels & EDP_PIN_VDD);
}

void edp_bridge_pwm(struct edp_bridge *bridge, uint64_t since_us, uint32_t period_ns, uint32_t high_ns)
{
    bridge->pwm_period_ns = period_ns;
    bridge->pwm_high_ns = high_ns;
    if (is_running(bridge)) edp_log_numbers(&bridge->log, EDP_PWM, since_us, (uint32_t[]){period_ns, high_ns}, 2);
}

bool edp_bridge_hpd(const struct edp_bridge *bridge) { return is_running(bridge) && bridge->panel.hpd; }

uint64_t edp_bridge_timer_at_us(const struct edp_bridge *bridge)
{
    return is_running(bridge) ? bridge->panel.next_timer_us : EDP_NEVER;
}

bool edp_bridge_run_timers(struct edp_bridge *bridge, uint64_t now_us)
{
    uint64_t at_us = edp_bridge_timer_at_us(bridge);
    if (at_us > now_us) return false;
    edp_panel_advance(&bridge->panel, at_us);
    return true;
}

static void greet(struct edp_bridge *bridge, const struct edp_frame *hello)
{
    struct edp_unpacker in = {hello->payload.bytes, hello->payload.bytes + hello->payload.length, false};
    bool is_same_version = edp_unpack_array(&in) > 0 && edp_unpack_uint(&in) == EDP_PROTOCOL_VERSION;
    bridge->answer_kind = EDP_FRAME_WELCOME;
    bridge->answer_session = hello->session;
    /* A hello that was sent twice opens its session once. */
    if (!is_same_version || (bridge->stage != EDP_NO_HOST && hello->session == bridge->session)) return;
    bridge->replaced_panel = is_running(bridge);
    bridge->stage = EDP_LOADING;
    bridge->session = hello->session;
    bridge->message_count = bridge->reader.discarded = 0;
    edp_stream_reset(&bridge->stream);
    edp_log_reset(&bridge->log);
    edp_program_forget_extras(&bridge->program);
}

void edp_bridge_serial_in(struct edp_bridge *bridge, uint64_t now_us, uint8_t byte)
{
    struct edp_frame frame;
    if (!edp_frame_read(&bridge->reader, byte, &frame)) return;
    if (frame.kind == EDP_FRAME_HELLO) greet(bridge, &frame);
    if (frame.kind != EDP_FRAME_DATA) return;
    if (bridge->stage != EDP_NO_HOST && frame.session == bridge->session) {
        edp_stream_receive(&bridge->stream, &frame, now_us);
    } else {
        bridge->answer_kind = EDP_FRAME_NO_SESSION;
        bridge->answer_session = frame.session;
    }
}

static bool load(struct edp_program *program, bool is_words, struct edp_unpacker *in)
{
    uint32_t table = edp_unpack_uint(in), at = edp_unpack_uint(in);
    if (!is_words) {
        const uint8_t *bytes;
        unsigned count = edp_unpack_bytes(in, &bytes);
        return !in->failed && edp_program_store_bytes(program, table, at, bytes, count);
    }
    for (unsigned i = 0, count = edp_unpack_array(in); i < count; i++) {
        uint32_t word = edp_unpack_uint(in);
        if (in->failed || !edp_program_store_word(program, table, (uint64_t)at + i, word)) return false;
    }
    return !in->failed;
}

static bool obey(struct edp_bridge *bridge, uint64_t now_us)
{
    struct edp_unpacker in = {bridge->message + 1, bridge->message + 1 + bridge->message[0], false};
    unsigned fields = edp_unpack_array(&in);
    uint32_t type = edp_unpack_uint(&in);
    if (in.failed) return false;
    if (type == LOAD_WORDS || type == LOAD_BYTES)
        return fields == 4 && !is_running(bridge) && load(&bridge->program, type == LOAD_WORDS, &in) && in.at == in.end;
    if (fields != 1 || in.at != in.end) return false;
    if (type == LISTEN || (type == START && bridge->has_met_panel)) {
        start_listening(bridge, now_us);
        return true;
    }
    if (type == CATCH_UP && is_reporting(bridge)) {
        log_time(bridge, EDP_CAUGHT_UP, now_us);
        return true;
    }
    if (type != START || is_running(bridge) || !edp_program_can_run(&bridge->program)) return false;
    bridge->stage = EDP_RUNNING;
    edp_log_numbers(&bridge->log, EDP_STARTED, now_us, (uint32_t[]){bridge->levels, bridge->pwm_period_ns, bridge->pwm_high_ns}, 3);
    edp_panel_start(&bridge->panel, &bridge->program, &bridge->log, now_us, bridge->levels & EDP_PIN_VDD);
    return true;
}

bool edp_bridge_work(struct edp_bridge *bridge, uint64_t now_us)
{
    struct edp_payload payload;
    if (!edp_stream_read(&bridge->stream, &payload)) return false;
    for (unsigned i = 0; i < payload.length && bridge->stage != EDP_STOPPED; i++) {
        bridge->message[bridge->message_count++] = payload.bytes[i];
        if (bridge->message_count <= bridge->message[0]) continue;
        bridge->message_count = 0;
        if (obey(bridge, now_us)) continue;
        bridge->stage = EDP_STOPPED;
        edp_log_numbers(&bridge->log, EDP_REFUSED, now_us, NULL, 0);
    }
    return true;
}

/* With no host to acknowledge it, the time is told once and the queue stays free. */
static uint64_t clock_at_us(const struct edp_bridge *bridge)
{
    bool is_quiet = edp_log_is_empty(&bridge->log) && edp_stream_all_acknowledged(&bridge->stream);
    return is_reporting(bridge) && is_quiet && !bridge->log.lost_track ? bridge->clock_due_us : EDP_NEVER;
}

static void answer(struct edp_bridge *bridge, struct edp_frame *frame)
{
    uint8_t *start = frame->payload.bytes, *end = start;
    if (bridge->answer_kind == EDP_FRAME_WELCOME)
        end = edp_pack_uint(edp_pack_uint(edp_pack_array(start, 2), EDP_PROTOCOL_VERSION), bridge->replaced_panel);
    frame->kind = bridge->answer_kind;
    frame->session = bridge->answer_session;
    frame->sequence = frame->ack = 0;
    frame->payload.length = (uint8_t)(end - start);
    bridge->answer_kind = EDP_FRAME_DATA;
}

bool edp_bridge_serial_out(struct edp_bridge *bridge, uint64_t now_us, uint8_t bytes[EDP_FRAME_BYTES])
{
    struct edp_frame frame;
    if (bridge->answer_kind != EDP_FRAME_DATA) {
        answer(bridge, &frame);
    } else {
        if (now_us >= clock_at_us(bridge)) log_time(bridge, EDP_CLOCK, now_us);
        struct edp_payload *payload = edp_log_is_empty(&bridge->log) ? NULL : edp_stream_append(&bridge->stream, now_us);
        if (payload) {
            payload->length = (uint8_t)edp_log_take(&bridge->log, payload->bytes, EDP_PAYLOAD_BYTES);
            bridge->clock_due_us = now_us + CLOCK_US;
        }
        if (!edp_stream_transmit(&bridge->stream, &frame, now_us)) return false;
        frame.session = bridge->session;
    }
    edp_frame_encode(&frame, bytes);
    return true;
}

uint64_t edp_bridge_serial_at_us(const struct edp_bridge *bridge)
{
    return edp_earlier(clock_at_us(bridge), edp_stream_resend_at_us(&bridge->stream));
}
