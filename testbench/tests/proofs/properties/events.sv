// The array hears each word that crosses the AER input once, and keeps it until it takes the next.
// A word on offer at the AER output stays there, even through an abort.
module proof (
    input clock, reset, abort, request, write, aer_in_valid, aer_out_ready,
    input [19:0] offset, input [31:0] write_data, aer_in_data
);
    localparam [3:0] LISTEN = 7, HEAR = 8;
    wire aer_in_ready, aer_out_valid;
    wire [31:0] aer_out_data;
    pulsekernel$npu dut (
        .clock, .reset, .abort, .request, .write, .offset, .write_data,
        .aer_in_valid, .aer_in_ready, .aer_in_data, .aer_out_valid, .aer_out_ready, .aer_out_data
    );
    (* hierconn *) wire [3:0] \dut.sequencer.state$q ;
    (* hierconn *) wire [31:0] \dut.router.inlet.held$q ;

    wire crosses = aer_in_valid && aer_in_ready;
    reg crossed = 0, stalled = 0;
    reg [31:0] word = 0, offered;
    always @(posedge clock) begin
        crossed <= crosses && !reset && !abort;
        if (crosses) word <= aer_in_data;
        stalled <= aer_out_valid && !aer_out_ready && !reset;
        offered <= aer_out_data;
    end

    always @* begin
        heard_once: assert ((\dut.sequencer.state$q == HEAR) == crossed);
        kept: assert (\dut.router.inlet.held$q == word);
        one_at_a_time: assert (!aer_in_ready || \dut.sequencer.state$q == LISTEN);
        if (stalled) offer_holds: assert (aer_out_valid && aer_out_data == offered);

        cover (crossed && word != 0);
        cover (stalled && abort);
    end
endmodule
