// See mixer.h. Requests are always accepted, and their answers come in order.
module mixer (
    input clock,
    input start,
    input [31:0] count,
    output reg busy = 0,
    output reg done = 0,
    output read,
    output reg [31:0] read_index = 0,
    input read_answered,
    input [31:0] read_word,
    output write,
    output reg [31:0] write_index = 0,
    output reg [31:0] write_word = 0,
    input write_answered
);
  // A read is sent only if its word will have a slot in this buffer.
  reg [31:0] buffer[4];
  reg [31:0] total = 0, filled = 0, emptied = 0, written = 0;
  assign read = busy && read_index != total && read_index - emptied < 4;

  // Three stages. Each moves on when the next is empty or moves on too.
  reg [2:0] valid = 0;
  reg [31:0] first = 0, second = 0, third = 0;

  // The loop clears one bit in each cycle.
  reg counting = 0;
  reg [11:0] bits = 0;
  assign write = counting && bits == 0 && write_index - written < 2;

  wire loop_ready = !counting || write;
  wire third_ready = !valid[2] || loop_ready;
  wire second_ready = !valid[1] || third_ready;
  wire first_ready = !valid[0] || second_ready;

  always @(posedge clock) begin
    if (read) read_index <= read_index + 1;
    if (read_answered) begin
      buffer[filled[1:0]] <= read_word;
      filled <= filled + 1;
    end
    if (first_ready) begin
      valid[0] <= filled != emptied;
      first <= buffer[emptied[1:0]] * 32'h9e3779b1;
      if (filled != emptied) emptied <= emptied + 1;
    end
    if (second_ready) {valid[1], second} <= {valid[0], first ^ (first >> 15)};
    if (third_ready) {valid[2], third} <= {valid[1], second * 32'h85ebca6b};

    if (loop_ready) {counting, bits, write_word} <= {valid[2], third[11:0], third};
    else if (bits != 0) {bits, write_word} <= {bits & (bits - 12'd1), write_word + 32'd1};
    if (write) write_index <= write_index + 1;
    if (write_answered) written <= written + 1;

    done <= busy && written == total;
    if (busy && written == total) busy <= 0;
    if (start) begin
      {busy, total} <= {1'b1, count};
      {read_index, filled, emptied, write_index, written} <= 0;
    end
  end
endmodule
