// A self-checking test bench for @TOP@, with vectors from pulsekernel's golden model.
// SPDX-License-Identifier: MIT OR Apache-2.0
//
//   $ iverilog -o bench.vvp @TOP@_tb.v @TOP@.v && vvp bench.vvp
//   $ verilator --binary --top-module @TOP@_tb @TOP@_tb.v @TOP@.v && obj_dir/V@TOP@_tb
//
// It prints PASS, or else FAIL and ends with $fatal. +vectors=FILE names the vectors if they are
// not in the working folder. With Icarus, +vcd=FILE writes a waveform.
module @TOP@_tb;
    localparam VECTORS = @VECTORS@;
    // The most words that wait on either event stream.
    localparam QUEUE = @QUEUE@;
    localparam BUS_PATIENCE = 4096, JOB_PATIENCE = 50_000_000;

    // A vector is a kind, an address and a word.
    localparam [7:0] WRITE = 1;    // Write the word.
    localparam [7:0] READ = 2;     // Read, and expect the word.
    localparam [7:0] SEND = 3;     // Queue the word for the AER input.
    localparam [7:0] WAIT = 4;     // Run the job. Expect it to end (0), or to need more events (1).
    localparam [7:0] OUTPUTS = 5;  // Expect this many words to have left the AER output.
    localparam [7:0] EVENT = 6;    // Expect the word as the next of those.
    localparam [7:0] RESET = 7;    // Pulse the reset.
    reg [63:0] vectors [0:VECTORS-1];

    reg clock = 0, reset = 0, cycle = 0, writing = 0, in_valid = 0, out_ready = 0;
    reg [21:0] address = 0;
    reg [31:0] write_data = 0, in_data = 0;
    wire [31:0] read_data, out_data;
    wire ack, irq, busy, in_ready, out_valid;

    @TOP@ core (
        .clock(clock), .reset(reset), .irq(irq), .busy(busy),
        .wb_cyc_i(cycle), .wb_stb_i(cycle), .wb_we_i(writing), .wb_adr_i(address),
        .wb_sel_i(4'hf), .wb_dat_i(write_data), .wb_dat_o(read_data), .wb_ack_o(ack),
        .aer_in_valid(in_valid), .aer_in_ready(in_ready), .aer_in_data(in_data),
        .aer_out_valid(out_valid), .aer_out_ready(out_ready), .aer_out_data(out_data)
    );

    reg [31:0] inputs [0:QUEUE-1], outputs [0:QUEUE-1];
    integer queued = 0, sent = 0, received = 0, compared = 0;
    integer index = 0, clocks = 0, checks = 0, waited = 0;
    reg [15:0] noise = 1;
    reg [8*1024-1:0] file;
    reg [7:0] kind;
    reg [31:0] word;

    // The outputs as they were just before the last rising edge.
    reg acknowledged, was_busy, was_ready;
    reg [31:0] answer;

    // One clock. Inputs change on its falling edge, and the AER output is stalled at random.
    task tick;
        begin
            #5;
            {acknowledged, was_busy, was_ready, answer} = {ack, busy, in_ready, read_data};
            if (out_valid && out_ready) begin
                outputs[received % QUEUE] = out_data;
                received = received + 1;
            end
            clock = 1;
            #5;
            clock = 0;
            noise = {noise[14:0], noise[15] ^ noise[13] ^ noise[12] ^ noise[10]};
            out_ready = noise[0] | noise[5];
            clocks = clocks + 1;
            waited = waited + 1;
        end
    endtask

    task check(input [8*32-1:0] what, input [31:0] found, input [31:0] expected);
        begin
            checks = checks + 1;
            if (found !== expected) begin
                $display("FAIL: vector %0d, clock %0d: %0s is %h, and should be %h",
                         index + 1, clocks, what, found, expected);
                $fatal(1);
            end
        end
    endtask

    task give_up(input [8*48-1:0] reason);
        begin
            $display("FAIL: vector %0d, clock %0d: %0s", index + 1, clocks, reason);
            $fatal(1);
        end
    endtask

    task bus_cycle;
        begin
            {cycle, writing, address} = {1'b1, kind == WRITE, vectors[index][53:32]};
            write_data = writing ? word : 0;
            tick;
            while (acknowledged !== 1 && waited < BUS_PATIENCE) tick;
            if (acknowledged !== 1) give_up("the bus cycle has no answer");
            cycle = 0;
        end
    endtask

    task run_job;
        reg over, starved;
        begin
            over = 0;
            while (!over) begin
                in_valid = sent < queued;
                in_data = in_valid ? inputs[sent % QUEUE] : 0;
                tick;
                starved = was_ready && !in_valid;
                if (was_ready && in_valid) sent = sent + 1;
                over = starved === 1 || was_busy === 0;
                if (waited == JOB_PATIENCE) give_up("the job does not end");
            end
            in_valid = 0;
            check("the need for more events", {31'd0, starved}, word);
        end
    endtask

    task pulse_reset;
        begin
            reset = 1;
            tick;
            reset = 0;
            sent = queued;
            compared = received;
        end
    endtask

    initial begin
        if (!$value$plusargs("vectors=%s", file)) file = "@TOP@_tb.hex";
        $readmemh(file, vectors);
`ifndef VERILATOR
        if ($value$plusargs("vcd=%s", file)) begin
            $dumpfile(file);
            $dumpvars;
        end
`endif
        pulse_reset;
        for (index = 0; index < VECTORS; index = index + 1) begin
            {kind, word} = {vectors[index][63:56], vectors[index][31:0]};
            waited = 0;
            case (kind)
                WRITE: bus_cycle;
                READ: begin
                    bus_cycle;
                    check("the word read", answer, word);
                end
                SEND: begin
                    inputs[queued % QUEUE] = word;
                    queued = queued + 1;
                end
                WAIT: run_job;
                OUTPUTS: check("the number of output words", received - compared, word);
                EVENT: begin
                    check("the output word", outputs[compared % QUEUE], word);
                    compared = compared + 1;
                end
                RESET: pulse_reset;
                default: give_up("the vector is missing or damaged");
            endcase
        end
        $display("PASS: %0d checks in %0d clocks", checks, clocks);
        $finish;
    end
endmodule
