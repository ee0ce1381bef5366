// A lane's pipelined adds leave what a plain memory would hold, at any addresses and spacing.
module proof (
    input clock, adds, negate, write_enable,
    input [15:0] address, write_address, write_data, input signed [13:0] addend
);
    localparam WORDS = 16;
    wire [15:0] potential;
    pulsekernel$npu_accumulator dut (
        .clock, .flush(1'b0), .add({negate, addend, address, adds}), .read_address(address), .potential,
        .write_enable, .write_address, .write_data
    );
    (* hierconn *) wire [15:0] \dut.augend ;
`ifdef SINGLE_PORT
    (* hierconn *) wire [15:0] \dut.ram.single.peek_address , \dut.ram.single.peek ;
    assign \dut.ram.single.peek_address = followed;
    wire [15:0] in_memory = \dut.ram.single.peek ;
`else
    (* hierconn *) wire [15:0] \dut.ram.dual.peek_address , \dut.ram.dual.peek ;
    assign \dut.ram.dual.peek_address = followed;
    wire [15:0] in_memory = \dut.ram.dual.peek ;
`endif

    // Bit n is set if an add began n + 1 clocks ago.
    reg [2:0] added = 0;
    always @* begin
        if (write_enable) assume (!adds && added == 0);
`ifdef SINGLE_PORT
        if (adds) assume (!added[0] && !added[2]);
`endif
    end

    // One word of a plain memory, and what it held one, two and three clocks ago.
    (* anyconst *) reg [$clog2(WORDS)-1:0] followed;
    reg signed [15:0] plain = 0;
    reg [15:0] past_1 = 0, past_2 = 0, past_3 = 0;
    wire addressed = address % WORDS == followed;
    wire written = write_enable && write_address % WORDS == followed;
    wire signed [16:0] exact = negate ? plain - addend : plain + addend;
    reg [3:0] asked = 0;
    reg [15:0] expected_1, expected_2;
    always @(posedge clock) begin
        added <= {added, adds};
        if (addressed && adds) plain <= exact > 32767 ? 32767 : exact < -32768 ? -32768 : exact;
        {past_1, past_2, past_3} <= {plain, past_1, past_2};
        if (written) {plain, past_1, past_2, past_3} <= {4{write_data}};
        asked <= {asked, addressed && (adds || added == 0 && !write_enable)};
        {expected_1, expected_2} <= {plain, expected_1};
    end

    always @* begin
        if (asked[1]) reads_the_newest: assert ((added[1] ? \dut.augend : potential) == expected_2);
        writes_the_sum: assert (in_memory == past_3);

        cover (added[0] && added[2] && asked[0] && asked[2] && past_3 == 32760 && plain == 32767);
`ifndef SINGLE_PORT
        cover (asked == 4'b1111 && added == 3'b111);
`endif
    end
endmodule
