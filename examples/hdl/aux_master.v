// One native AUX transaction at a time, in Manchester code, with its retries.
`timescale 1ns / 1ps

module aux_master #(
    parameter CLOCKS_PER_US = 10
) (
    input clk,
    input start,
    input is_write,
    input [19:0] address,
    input [4:0] length,         // 1 to 16
    input [39:0] write_data,    // The first byte is the lowest
    output reg [127:0] read_data = 0,
    output reg finished = 0,
    output reg failed = 0,
    output reg aux_out = 0,
    output reg aux_enable = 0,
    input aux_in
);
  localparam HALF_BIT = CLOCKS_PER_US / 2;
  localparam ZEROS = 26;
  localparam TIMEOUT_US = 400;
  localparam PAUSE_US = 500;
  localparam TRIES = 32;  // They outlast the 20 ms that a panel may take to wake.
  localparam IDLE = 0, SEND = 1, AWAIT_SYNC = 2, RECEIVE = 3, PAUSE = 4;

  integer state = IDLE, clocks = 0, half = 0, tries = 0, high_clocks = 0, bits = 0;
  reg [135:0] reply = 0;
  reg first_half = 0, is_good = 0;

  wire [71:0] request = {write_data, 3'b0, length - 5'd1, address[7:0], address[15:8], 3'b100, !is_write, address[19:16]};
  wire signed [31:0] data_halves = 16 * (is_write ? 4 + {27'b0, length} : 4);
  wire signed [31:0] in_data = half - 2 * ZEROS - 8;
  wire is_mark = half >= 2 * ZEROS && (in_data < 0 || in_data >= data_halves);

  always @(posedge clk) begin
    finished <= 0;
    clocks <= clocks + 1;
    high_clocks <= aux_in ? high_clocks + 1 : 0;
    case (state)
      IDLE: if (start) begin
        state <= SEND; clocks <= 0; half <= 0; tries <= 1;
      end
      SEND: if (clocks % HALF_BIT == 0) begin
        half <= half + 1;
        aux_enable <= in_data < data_halves + 8;
        aux_out <= half < 2 * ZEROS ? half[0] : is_mark ? !in_data[2] : request[(in_data / 2) ^ 7] ^ in_data[0];
        if (in_data == data_halves + 8) begin
          state <= AWAIT_SYNC; clocks <= 0; is_good <= 0;
        end
      end
      // The reply's mark falls 2 µs before its first bit. Its preamble may add 40 µs to the timeout.
      AWAIT_SYNC: if (!aux_in && high_clocks > 3 * HALF_BIT) begin
        state <= RECEIVE; clocks <= 1 - 4 * HALF_BIT; bits <= 0;
      end else if (clocks > (TIMEOUT_US + 40) * CLOCKS_PER_US) begin
        state <= PAUSE; clocks <= 0;
      end
      RECEIVE: if (clocks == HALF_BIT / 2) first_half <= aux_in;
      else if (clocks == HALF_BIT + HALF_BIT / 2) begin
        clocks <= clocks + 1 - 2 * HALF_BIT;
        if (first_half != aux_in && bits < 136) begin
          reply[bits ^ 7] <= first_half;
          bits <= bits + 1;
        end else begin
          is_good <= reply[7:0] == 0 && bits == (is_write ? 8 : 8 + 8 * length);
          state <= PAUSE; clocks <= 0;
        end
      end
      PAUSE: if (clocks == (is_good ? 10 : PAUSE_US) * CLOCKS_PER_US) begin
        clocks <= 0; half <= 0; tries <= tries + 1;
        if (is_good && !is_write) read_data <= reply[135:8];
        finished <= is_good || tries == TRIES;
        failed <= !is_good;
        state <= is_good || tries == TRIES ? IDLE : SEND;
      end
    endcase
  end
endmodule
