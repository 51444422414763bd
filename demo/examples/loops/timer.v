// Counts down from the value that was last written, and raises irq for one cycle at the end.
module timer (
    input clock,
    input write,
    input [31:0] value,
    output reg irq
);
  reg [31:0] left = 0;

  always @(posedge clock) begin
    irq <= left == 1;
    if (write) left <= value;
    else if (left != 0) left <= left - 1;
  end
endmodule
