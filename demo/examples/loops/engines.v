// Two engines that share nothing, so Verilator gives each a thread. The timer of timer.v is set
// from both, so each interrupt depends on the work of all threads.
module engines #(
    parameter ROUNDS = 32
) (
    input clock,
    input write,
    input [31:0] value,
    output irq
);
  function automatic [31:0] stir(input [31:0] from, input [31:0] key);
    stir = from;
    for (int i = 0; i < ROUNDS; i++) stir = (stir ^ stir >> 15) * key + i;
  endfunction

  reg [31:0] first = 1;
  reg [31:0] second = 2;

  always @(posedge clock) first <= stir(first ^ value, 32'h2c1b3c6d);
  always @(posedge clock) second <= stir(second ^ value, 32'h297a2d39);

  timer alarm (.clock, .write, .value(value + (first ^ second) % value), .irq);
endmodule
