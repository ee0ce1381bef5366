//! A copy of the pulse flags that can be read from any column.

use pulsekernel_spec::npu::{GATHER_BLOCK, NpuConfig};
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use crate::aer::geometry::FlagWrite;
use crate::aer::widths::{
    BLOCK_BITS, COORDINATE_BITS, INDEX_BITS, LANE_BITS, LANE_SET_BITS, SIDE_LOG2_BITS,
};
use crate::delay::Delay;
use crate::prim::{Fixed, Place, Ram, Slice};
use crate::widths::index_bits;

/// The rows that are read at once.
pub(super) const BLOCK_ROWS: usize = GATHER_BLOCK.1 as usize;
/// The memories that share a row, a word of 16 flags to each in turn.
const BANKS: usize = 4;
/// Which of them.
const BANK_BITS: usize = index_bits(BANKS as u32);
/// A column within a round of the banks.
const IN_ROUND_BITS: usize = BANK_BITS + LANE_BITS;
/// Which round of a row.
const ROUND_BITS: usize = COORDINATE_BITS - IN_ROUND_BITS;
/// The three words that a block can touch.
const TOUCHED_BITS: usize = BLOCK_BITS + LANE_SET_BITS;

const _: () = assert!(
    BLOCK_ROWS == 2 && BLOCK_BITS == 2 * LANE_SET_BITS,
    "the logic spells out a block of two rows, each of two words"
);

/// Holds the flags of the even rows or of the odd ones. A read takes five clocks. No reset.
#[derive(LogicBlock, Default)]
struct Field {
    pub clock: Signal<In, Clock>,
    /// Stores `write_flags`.
    pub write_enable: Signal<In, Bit>,
    /// The column of the first of them, a multiple of 16.
    pub write_x: Signal<In, Bits<COORDINATE_BITS>>,
    /// Their row of the array.
    pub write_y: Signal<In, Bits<COORDINATE_BITS>>,
    /// The new flags.
    pub write_flags: Signal<In, Bits<LANE_SET_BITS>>,
    /// The first column to read.
    pub x: Signal<In, Bits<COORDINATE_BITS>>,
    /// The row of the array to read. Its lowest bit is ignored.
    pub y: Signal<In, Bits<COORDINATE_BITS>>,
    /// The flags from there on. Those outside the array are undefined.
    pub flags: Signal<Out, Bits<BLOCK_BITS>>,

    banks: Vec<Ram<LANE_SET_BITS, INDEX_BITS>>,
    rounds_log2: Fixed<SIDE_LOG2_BITS>,
    last_round: Fixed<ROUND_BITS>,

    write_round: Signal<Local, Bits<ROUND_BITS>>,
    write_bank: Signal<Local, Bits<BANK_BITS>>,
    write_row: Signal<Local, Bits<INDEX_BITS>>,
    first_bank: Signal<Local, Bits<BANK_BITS>>,
    round: Signal<Local, Bits<ROUND_BITS>>,
    next_round: Signal<Local, Bits<ROUND_BITS>>,
    row: Signal<Local, Bits<INDEX_BITS>>,
    addresses: [DFF<Bits<INDEX_BITS>>; BANKS],
    words: [DFF<Bits<LANE_SET_BITS>>; BANKS],
    first_column: Delay<Bits<IN_ROUND_BITS>, 3>,
    turn: Signal<Local, Bits<BANK_BITS>>,
    in_order: [DFF<Bits<LANE_SET_BITS>>; 3],
    shift: DFF<Bits<LANE_BITS>>,
    touched: Signal<Local, Bits<TOUCHED_BITS>>,
    shifted: Signal<Local, Bits<TOUCHED_BITS>>,
    block: DFF<Bits<BLOCK_BITS>>,

    bank_at: Place<LANE_BITS>,
    round_at: Place<IN_ROUND_BITS>,
    second_word: Place<LANE_SET_BITS>,
    third_word: Place<BLOCK_BITS>,
}

impl Field {
    fn new(config: &NpuConfig) -> Self {
        let rounds = config.width.div_ceil(1 << IN_ROUND_BITS);
        let depth = (rounds * config.height) as usize / BLOCK_ROWS;
        Self {
            banks: (0..BANKS).map(|_| Ram::new(depth)).collect(),
            rounds_log2: Fixed::new(rounds.ilog2()),
            last_round: Fixed::new(rounds - 1),
            ..Self::default()
        }
    }
}

impl Logic for Field {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, first_column, shift, block);
        self.write_round.next = self
            .write_x
            .val()
            .get_bits::<ROUND_BITS>(self.round_at.val().index());
        self.write_bank.next = self
            .write_x
            .val()
            .get_bits::<BANK_BITS>(self.bank_at.val().index());
        self.write_row.next = (bit_cast::<INDEX_BITS, COORDINATE_BITS>(self.write_y.val()) >> 1)
            << self.rounds_log2.val();
        self.first_bank.next = self
            .x
            .val()
            .get_bits::<BANK_BITS>(self.bank_at.val().index());
        self.round.next = self
            .x
            .val()
            .get_bits::<ROUND_BITS>(self.round_at.val().index())
            & self.last_round.val();
        self.next_round.next = (self.round.val() + 1) & self.last_round.val();
        self.row.next =
            (bit_cast::<INDEX_BITS, COORDINATE_BITS>(self.y.val()) >> 1) << self.rounds_log2.val();
        for i in 0..BANKS {
            self.addresses[i].clock.next = self.clock.val();
            if self.first_bank.val().index() > i {
                self.addresses[i].d.next =
                    self.row.val() | bit_cast::<INDEX_BITS, ROUND_BITS>(self.next_round.val());
            } else {
                self.addresses[i].d.next =
                    self.row.val() | bit_cast::<INDEX_BITS, ROUND_BITS>(self.round.val());
            }
            self.banks[i].clock.next = self.clock.val();
            self.banks[i].read_address.next = self.addresses[i].q.val();
            self.banks[i].write_enable.next =
                self.write_enable.val() & (self.write_bank.val().index() == i);
            self.banks[i].write_address.next =
                self.write_row.val() | bit_cast::<INDEX_BITS, ROUND_BITS>(self.write_round.val());
            self.banks[i].write_data.next = self.write_flags.val();
            self.words[i].clock.next = self.clock.val();
            self.words[i].d.next = self.banks[i].read_data.val();
        }

        self.first_column.value.next = self.x.val().get_bits::<IN_ROUND_BITS>(0);
        self.turn.next = self
            .first_column
            .delayed
            .val()
            .get_bits::<BANK_BITS>(self.bank_at.val().index());
        for i in 0..3 {
            self.in_order[i].clock.next = self.clock.val();
            match self.turn.val().index() {
                0 => self.in_order[i].d.next = self.words[i].q.val(),
                1 => self.in_order[i].d.next = self.words[i + 1].q.val(),
                2 => self.in_order[i].d.next = self.words[(i + 2) % 4].q.val(),
                _ => self.in_order[i].d.next = self.words[(i + 3) % 4].q.val(),
            }
        }
        self.shift.d.next = self.first_column.delayed.val().get_bits::<LANE_BITS>(0);

        self.touched.next = bit_cast::<TOUCHED_BITS, LANE_SET_BITS>(self.in_order[0].q.val())
            | (bit_cast::<TOUCHED_BITS, LANE_SET_BITS>(self.in_order[1].q.val())
                << self.second_word.val())
            | (bit_cast::<TOUCHED_BITS, LANE_SET_BITS>(self.in_order[2].q.val())
                << self.third_word.val());
        self.shifted.next = self.touched.val() >> self.shift.q.val();
        self.block.d.next = self.shifted.val().get_bits::<BLOCK_BITS>(0);
        self.flags.next = self.block.q.val();
    }
}

/// Gives 32 flags of two neighbouring rows, six clocks after their place. A word can be asked
/// for in the clock in which its write arrives. No reset.
#[derive(LogicBlock, Default)]
pub(super) struct Flags {
    pub clock: Signal<In, Clock>,
    /// Each word of flags that the lanes change.
    pub written: Signal<In, FlagWrite>,
    /// The first column to read.
    pub x: Signal<In, Bits<COORDINATE_BITS>>,
    /// The upper row.
    pub y: Signal<In, Bits<COORDINATE_BITS>>,
    /// One clock later: the columns to keep. The others read as zero.
    pub columns: Signal<In, Bits<BLOCK_BITS>>,
    /// With it, the rows to keep.
    pub rows: Signal<In, Bits<BLOCK_ROWS>>,
    /// The upper row's flags, from the left.
    pub upper: Signal<Out, Bits<BLOCK_BITS>>,
    /// The lower row's.
    pub lower: Signal<Out, Bits<BLOCK_BITS>>,

    even: Field,
    odd: Field,
    width_log2: Fixed<SIDE_LOG2_BITS>,
    last_column: Fixed<COORDINATE_BITS>,
    first_npu: Signal<Local, Bits<INDEX_BITS>>,
    written_row: Signal<Local, Bits<INDEX_BITS>>,
    written_x: Signal<Local, Bits<COORDINATE_BITS>>,
    upper_is_odd: Delay<Bit, 5>,
    kept_columns: Delay<Bits<BLOCK_BITS>, 4>,
    kept_rows: Delay<Bits<BLOCK_ROWS>, 4>,
    upper_flags: DFF<Bits<BLOCK_BITS>>,
    lower_flags: DFF<Bits<BLOCK_BITS>>,

    word_at: Place<LANE_BITS>,
}

impl Flags {
    pub fn new(config: &NpuConfig) -> Self {
        Self {
            even: Field::new(config),
            odd: Field::new(config),
            width_log2: Fixed::new(config.width.ilog2()),
            last_column: Fixed::new(config.width - 1),
            ..Self::default()
        }
    }
}

impl Logic for Flags {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, even, odd, upper_is_odd, kept_columns);
        clock!(self, clock, kept_rows, upper_flags, lower_flags);
        self.first_npu.next = self.written.val().word << self.word_at.val();
        self.written_row.next = self.first_npu.val() >> self.width_log2.val();
        self.written_x.next =
            self.first_npu.val().get_bits::<COORDINATE_BITS>(0) & self.last_column.val();
        self.even.write_enable.next = self.written.val().valid & !self.written_row.val().get_bit(0);
        self.even.write_x.next = self.written_x.val();
        self.even.write_y.next = self.written_row.val().get_bits::<COORDINATE_BITS>(0);
        self.even.write_flags.next = self.written.val().flags;
        self.odd.write_enable.next = self.written.val().valid & self.written_row.val().get_bit(0);
        self.odd.write_x.next = self.written_x.val();
        self.odd.write_y.next = self.written_row.val().get_bits::<COORDINATE_BITS>(0);
        self.odd.write_flags.next = self.written.val().flags;

        self.even.x.next = self.x.val();
        self.even.y.next = self.y.val() + 1;
        self.odd.x.next = self.x.val();
        self.odd.y.next = self.y.val();
        self.upper_is_odd.value.next = self.y.val().get_bit(0);
        self.kept_columns.value.next = self.columns.val();
        self.kept_rows.value.next = self.rows.val();

        if self.upper_is_odd.delayed.val() {
            self.upper_flags.d.next = self.odd.flags.val() & self.kept_columns.delayed.val();
            self.lower_flags.d.next = self.even.flags.val() & self.kept_columns.delayed.val();
        } else {
            self.upper_flags.d.next = self.even.flags.val() & self.kept_columns.delayed.val();
            self.lower_flags.d.next = self.odd.flags.val() & self.kept_columns.delayed.val();
        }
        if !self.kept_rows.delayed.val().get_bit(0) {
            self.upper_flags.d.next = 0.into();
        }
        if !self.kept_rows.delayed.val().get_bit(1) {
            self.lower_flags.d.next = 0.into();
        }
        self.upper.next = self.upper_flags.q.val();
        self.lower.next = self.lower_flags.q.val();
    }
}
