// Drives a core's pins from batches of steps on standard input, and reports what it sees on
// standard output. The steps mean what step.rs says; child.rs is the other end of both pipes.
module _harness (input wire clock);
    localparam STDIN = 32'h8000_0000, STDOUT = 32'h8000_0001;
    localparam [7:0] RESET = 1, READ = 2, WRITE = 3, OFFER = 4, WAIT = 5, DRAIN = 6;
    localparam [7:0] LOOSE = 7, LOOK = 8, TALLY = 9;
    localparam [31:0] WORD = 1, EVENT = 2, SAMPLE = 3, ALIVE = 4, END = 5;
    localparam [31:0] COMPLETE = 0, IDLE = 1, UNANSWERED = 2, STARVED = 3, UNDEFINED = 4, RUNNING = 5;

    reg [7:0] action = RESET;
    reg [21:0] address = 0;
    reg [31:0] data = 0;
    reg out_ready = 0;
    wire on_bus = action == READ || action == WRITE;
    wire loose = action == LOOSE;
    wire cyc = on_bus || loose && data[0], stb = on_bus || loose && data[1];
    wire [31:0] read_data, out_data;
    wire ack, busy, irq, in_ready, out_valid;

    `CORE core (
        .clock(clock), .reset(action == RESET), .irq(irq), .busy(busy),
        .wb_cyc_i(cyc), .wb_stb_i(stb), .wb_we_i(action == WRITE || loose && data[2]),
        .wb_adr_i(address), .wb_sel_i(loose ? data[7:4] : {4{on_bus}}),
        .wb_dat_i(on_bus || loose ? data : 32'd0),
        .wb_dat_o(read_data), .wb_ack_o(ack),
        .aer_in_valid(action == OFFER), .aer_in_ready(in_ready),
        .aer_in_data(on_bus || loose ? 32'd0 : data),
        .aer_out_valid(out_valid), .aer_out_ready(out_ready), .aer_out_data(out_data)
    );

    // The number of steps, then the first clock to sample and the clock after the last.
    reg [159:0] header = 0;
    // An action, an address, a word, a number of clocks and a pattern for aer_out_ready.
    reg [127:0] steps [0:1023];
    reg [31:0] completed = 0, clocks_left = 0, ready_pattern = 0, ending = COMPLETE;
    reg [63:0] now = 0;
    reg [29:0] busy_clocks = 0;
    reg started = 0, answered = 0, next_step = 0, stray_ack = 0;
    integer got;

    // If it inlined these, Verilator would fold a constant into the format and lose its zero bytes.
    task put(input [31:0] word);
        /* verilator no_inline_task */
        $fwrite(STDOUT, "%u", word);
    endtask
    task probe(input [31:0] word);
        /* verilator no_inline_task */
        $fwrite(STDOUT, "%z", word);
    endtask

    always @(posedge clock) begin
        next_step = 1;
        if (started) begin
            if (now >= header[127:64] && now < header[63:0]) begin
                put(SAMPLE); put(now[31:0]); put(now[63:32]);
                `include "probes.v"
            end
            if (out_valid && out_ready) begin put(EVENT); put(out_data); end
            answered = on_bus || loose ? ack : action == OFFER && in_ready;
            if (answered && action == READ) begin put(WORD); put(read_data); end
            if (action == LOOK) begin put(WORD); put({busy_clocks, stray_ack, irq}); end
            if (ack && !(cyc && stb)) stray_ack = 1;
            if (busy) busy_clocks = busy_clocks + 1;
`ifdef COUNT_LINES
            if (action == TALLY) $c("Verilated::threadContextp()->coveragep()->write();");
`endif

            now = now + 1;
            clocks_left = clocks_left - 1;
            next_step = answered || (clocks_left == 0 && !on_bus && action != OFFER);
            if (next_step) completed = completed + 1;
            if ((action == OFFER || action == WAIT || action == DRAIN) && !busy) ending = IDLE;
            else if (action == DRAIN && in_ready) ending = STARVED;
            else if (completed == header[159:128]) ending = COMPLETE;
            else if (!next_step && clocks_left == 0) ending = UNANSWERED;
`ifndef VERILATOR
            if (^{ack, busy, irq, in_ready, out_valid, out_valid && ^out_data,
                  ack && action == READ && ^read_data} === 1'bx) ending = UNDEFINED;
`endif
            if (ending != RUNNING) begin
                put(END); put(now[31:0]); put(now[63:32]); put(completed); put(ending);
            end else if (now[10:0] == 0) put(ALIVE);
            if (ending != RUNNING || now[10:0] == 0) $fflush(STDOUT);
        end
        started = 1;

        if (ending != RUNNING) begin
            got = $fread(header, STDIN);
            if (got == 20) got = $fread(steps, STDIN, 0, header[159:128]);
            if (got == 0) $finish;
            completed = 0;
            ending = RUNNING;
            next_step = 1;
        end
        if (next_step) begin
            action <= steps[completed[9:0]][127:120];
            address <= steps[completed[9:0]][117:96];
            data <= steps[completed[9:0]][95:64];
            clocks_left = steps[completed[9:0]][63:32];
            ready_pattern = steps[completed[9:0]][31:0];
        end
        out_ready <= ready_pattern[now[4:0]];
    end
endmodule

`ifndef VERILATOR
module _clocked_harness;
    reg clock = 0;
    always #5 clock = !clock;
    _harness harness (.clock(clock));
endmodule
`endif
