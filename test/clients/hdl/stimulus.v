// Sends the requests of the VHDL bench beside it, and prints each edge that the panel makes.
`timescale 1ns / 1ps
module bench;
  parameter HALF_BIT = 500, ZEROS = 16, STOPS = 1, HOLDS = 0, FLOATS = 0;
  reg level = 0, enable = 0, done = 0;
  wire aux_p, aux_n, aux_out, aux_enable, aux_in, hpd, panel_drives;
  assign aux_p = enable ? level : 1'bz;
  assign aux_n = enable ? !level : 1'bz;
  edp_aux_pair pair (.*);
  edp_panel panel (.aux_out, .aux_enable, .aux_in, .hpd, .panel_drives, .done, .vdd(FLOATS ? 1'bz : 1'b1));

  wire heard = panel_drives && aux_in;
  always @(posedge heard) $display("aux %0d", $time);
  always @(posedge hpd) $display("hpd %0d", $time);

  task half(input value);
    begin level = value; #(HALF_BIT); end
  endtask
  task send(input [39:0] bytes, input integer count);
    begin
      enable = 1;
      repeat (ZEROS) begin half(0); half(1); end
      for (integer i = 0; i < 8; i++) half(i < 4);
      for (integer i = 39; i > 39 - 8 * count; i--) begin half(bytes[i]); half(!bytes[i]); end
      if (STOPS) for (integer i = 0; i < 8; i++) half(i < 4);
      if (HOLDS) #50000;
      enable = 0;
      #500000;
    end
  endtask

  initial begin
    #2000000 send(40'h9000000200, 4);
    send(40'h8006000001, 5);
    done = 1;
  end
endmodule
