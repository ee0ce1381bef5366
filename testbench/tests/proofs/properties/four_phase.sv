// The four-phase adapter passes each word on once, and in order, in both directions.
module proof (input clock, in_req, out_ack, aer_in_ready, aer_out_valid, input [31:0] in_data, aer_out_data);
    wire reset = 0, in_ack, out_req, aer_in_valid, aer_out_ready;
    wire [31:0] out_data, aer_in_data;
    pulsekernel dut (.*);
    (* hierconn *) wire [1:0] \dut.sender$q ;
    (* hierconn *) wire \dut.req_settled$q ;
    localparam [1:0] SETUP = 1, REQUESTING = 2, RELEASING = 3;

    reg had_req = 0, had_ack = 0, gave_req = 0, got_ack = 0;
    reg [31:0] had_data, gave_data;
    always @(posedge clock) begin
        {had_req, had_ack, had_data} <= {in_req, in_ack, in_data};
        {gave_req, got_ack, gave_data} <= {out_req, out_ack, out_data};
    end

    // The partners keep the protocol, at any speed.
    always @* begin
        if (in_req != had_req) assume (had_ack == had_req);
        if (had_req && !in_ack) assume (in_data == had_data);
        if (out_ack != got_ack) assume (out_ack == gave_req);
    end

    // Follow any one word inward, by its number, and every word outward.
    (* anyconst *) reg [1:0] followed;
    reg [1:0] requested = 0, delivered = 0;
    reg [31:0] inward, outward;
    reg owing = 0;
    wire requests = in_req && !had_req, announces = out_req && !gave_req;
    wire accepts = aer_out_valid && aer_out_ready;
    always @(posedge clock) begin
        requested <= requested + requests;
        delivered <= delivered + (aer_in_valid && aer_in_ready);
        if (requests && requested == followed) inward <= in_data;
        if (accepts) outward <= aer_out_data;
        owing <= accepts || owing && !announces;
    end

    wire waiting = had_req && in_req && !in_ack;
    wire [1:0] inside_now = requested - delivered, last = requested - 1;
    always @* begin
        none_lost_inward: assert (inside_now == aer_in_valid + waiting);
        if (aer_in_valid && delivered == followed) in_order: assert (aer_in_data == inward);
        none_lost_outward: assert (!(accepts && owing));
        if (announces) none_repeated_outward: assert (owing && !got_ack);
        if (out_req) data_leads_request: assert (out_data == outward && out_data == gave_data);

        // For the induction.
        if (had_req == in_ack) assert (\dut.req_settled$q == in_ack);
        if (waiting && last == followed) assert (had_data == inward);
        assert (out_req == (\dut.sender$q == REQUESTING));
        assert (owing == (\dut.sender$q == SETUP || announces));
        if (owing) assert (out_data == outward);
        if (\dut.sender$q < REQUESTING) assert (!got_ack);

        cover (inside_now == 2);
        cover (gave_req && !out_req && outward != 0);
    end
endmodule
