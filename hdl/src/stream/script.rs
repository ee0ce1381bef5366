//! A recipe as the words of the player's ROM.

use pulsekernel_spec::npu::Operation;
use pulsekernel_spec::npu::fields::{EMIT, LISTEN, OPERATION, TICKS};
use pulsekernel_spec::recipe::{Intake, Outcome, Recipe, Write};
use pulsekernel_spec::register::ADDRESS_BITS;
use pulsekernel_spec::svm::registers::{self as svm, Command};
use pulsekernel_spec::{Config, Location, npu};

use crate::prim::RomWord;
use crate::widths::WORD_BITS;

/// What a step does. Its word has this, then a count less one, then an address.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Action {
    /// Writes the `count` words that follow to consecutive addresses.
    Write,
    /// Writes the word that follows `count` times to one address.
    Repeat,
    /// Moves `count` bytes of the row to the trap, from the feature at `address` on.
    Features,
    /// Writes `count` bytes of the row to consecutive addresses.
    Pixels,
    /// Sees that the row has ended, and that its label is a class.
    EndRow,
    /// Writes the command that follows, or Learn if the row has a label.
    Judge,
    /// Sends the class. After Learn it is read from `address`.
    SendClass,
    /// Reads `count` consecutive words, and sends the two low bytes of each.
    SendCounts,
}

/// A place in the script. The longest has every feature and weight of the largest core.
pub(super) const PLACE_BITS: usize = 21;
pub(super) const ACTION_BITS: usize = 3;
pub(super) const COUNT_BITS: usize = WORD_BITS - ACTION_BITS - ADDRESS_BITS;
const MOST_IN_A_STEP: usize = 1 << COUNT_BITS;

/// The load sequence, and then what is done for each row.
pub(super) struct Script {
    pub words: Vec<RomWord>,
    /// Where the part for each row starts.
    pub row_start: usize,
    config: Config,
}

impl Script {
    /// Plays `load` once, and then serves the inputs of `recipe`.
    pub fn new(recipe: &Recipe, load: &[Write]) -> Self {
        let mut script = Self {
            words: Vec::new(),
            row_start: 0,
            config: recipe.config,
        };
        script.writes(load);
        script.row_start = script.words.len();
        match recipe.intake {
            Intake::Events(..) if matches!(recipe.outcome, Outcome::Class { .. }) => {
                script.writes(&recipe.before);
                script.answer(recipe);
            }
            Intake::Events(..) => script.listen(),
            Intake::Features(count) => script.row(recipe, Action::Features, [(0, count)]),
            Intake::Pixels(cells) => {
                let rows = script.rows(npu::registers::PIXELS.address, cells);
                script.row(recipe, Action::Pixels, rows);
            }
        }
        script.words[0].heading = Some("After each reset".into());
        script.words[script.row_start].heading = Some("Over and over".into());
        script
    }

    fn listen(&mut self) {
        let run = OPERATION.place(Operation::Run as u32) | TICKS.mask();
        self.step(Action::Write, npu::registers::COMMAND.address, 1);
        self.data(run | LISTEN.mask() | EMIT.mask());
    }

    fn row(&mut self, recipe: &Recipe, take: Action, spans: impl IntoIterator<Item = (u32, u32)>) {
        self.writes(&recipe.before);
        self.spans(take, spans);
        self.step(Action::EndRow, 0, 1);
        self.answer(recipe);
    }

    fn answer(&mut self, recipe: &Recipe) {
        self.writes(&recipe.after);
        match recipe.outcome {
            Outcome::Class { .. } => {
                self.step(Action::Judge, svm::COMMAND.address, 1);
                self.data(Command::Classify as u32);
                self.step(Action::SendClass, svm::WINNER.address, 1);
            }
            Outcome::Counts { window, area } => {
                self.spans(Action::SendCounts, self.rows(window, area));
            }
        }
    }

    /// The address and the length of each row of `area`, in one of the array's windows.
    fn rows(&self, window: u32, area: npu::Area) -> Vec<(u32, u32)> {
        let width = self.config.npu.map_or(0, |npu| npu.width);
        let row = |y: u32| (window + y * width + area.x, area.width);
        (area.y..area.y + area.height).map(row).collect()
    }

    fn spans(&mut self, action: Action, spans: impl IntoIterator<Item = (u32, u32)>) {
        for (address, count) in spans {
            for done in (0..count).step_by(MOST_IN_A_STEP) {
                let count = ((count - done) as usize).min(MOST_IN_A_STEP);
                self.step(action, address + done, count);
            }
        }
    }

    fn writes(&mut self, writes: &[Write]) {
        for alike in writes.chunk_by(|one, other| one == other && one.words.len() == 1) {
            let Write { address, words } = &alike[0];
            if alike.len() > 1 {
                for part in alike.chunks(MOST_IN_A_STEP) {
                    self.step(Action::Repeat, *address, part.len());
                    self.data(words[0]);
                }
                continue;
            }
            for (part, start) in
                (words.chunks(MOST_IN_A_STEP)).zip((*address..).step_by(MOST_IN_A_STEP))
            {
                self.step(Action::Write, start, part.len());
                part.iter().for_each(|&word| self.data(word));
            }
        }
    }

    fn step(&mut self, action: Action, address: u32, count: usize) {
        let head = (action as u64) << COUNT_BITS | (count as u64 - 1);
        let comment = match (action, Location::of(address, &self.config)) {
            (Action::EndRow, _) => format!("{action:?}"),
            (Action::Features, _) | (_, None) => format!("{action:?} {count} from {address}"),
            (_, Some(place)) => format!("{action:?} {count} at {place}"),
        };
        self.words.push(RomWord {
            value: head << ADDRESS_BITS | u64::from(address),
            heading: None,
            comment,
        });
    }

    fn data(&mut self, word: u32) {
        self.words.push(u64::from(word).into());
    }
}
