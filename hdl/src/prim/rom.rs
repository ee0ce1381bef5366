//! A memory whose contents are part of the Verilog.

use rust_hdl_core::prelude::*;

use super::ram::sizes;

/// A word of a [`Rom`], and what the Verilog says of it.
#[derive(Clone, Debug, Default)]
pub struct RomWord {
    /// The word.
    pub value: u64,
    /// A comment on a line of its own, above the word.
    pub heading: Option<String>,
    /// A comment beside the word, unless it is empty.
    pub comment: String,
}

impl From<u64> for RomWord {
    fn from(value: u64) -> Self {
        Self {
            value,
            ..Self::default()
        }
    }
}

/// Holds words of `W` bits that never change. A read takes one clock. Past the last word, a read
/// is undefined. No reset.
#[derive(LogicBlock, Default)]
pub struct Rom<const W: usize, const A: usize> {
    /// The clock.
    pub clock: Signal<In, Clock>,
    /// The word to read.
    pub address: Signal<In, Bits<A>>,
    /// The word that was addressed at the last clock edge.
    pub read_data: Signal<Out, Bits<W>>,
    _words: Vec<RomWord>,
}

impl<const W: usize, const A: usize> Rom<W, A> {
    /// A memory that holds `words`, of which there are at least two.
    pub fn new(words: impl IntoIterator<Item = impl Into<RomWord>>) -> Self {
        let words: Vec<RomWord> = words.into_iter().map(Into::into).collect();
        let fits = |word: &RomWord| u128::from(word.value) >> W == 0;
        assert!(words.iter().all(fits), "a word has more than {W} bits");
        assert!(
            (2..=1 << A).contains(&words.len()),
            "{} words do not suit an address of {A} bits",
            words.len()
        );
        Self {
            _words: words,
            ..Self::default()
        }
    }
}

impl<const W: usize, const A: usize> Logic for Rom<W, A> {
    fn update(&mut self) {
        if self.clock.pos_edge() {
            let word = self._words.get(self.address.val().index());
            self.read_data.next = bits(word.map_or(0, |word| word.value));
        }
    }

    fn connect(&mut self) {
        self.read_data.connect();
    }

    fn hdl(&self) -> Verilog {
        let last = self._words.len() - 1;
        let mut text = sizes(W, last + 1) + "\nreg [WIDTH-1:0] memory [0:DEPTH-1];\n";
        let (columns, digits) = (last.to_string().len(), W.div_ceil(4));
        for (address, word) in self._words.iter().enumerate() {
            if let Some(heading) = &word.heading {
                text += &format!("{}\n", comment(heading));
            }
            let value = word.value;
            text += &format!("initial memory[{address:columns$}] = {W}'h{value:0digits$x};");
            if !word.comment.is_empty() {
                text += &format!(" {}", comment(&word.comment));
            }
            text.push('\n');
        }
        Verilog::Custom(format!(
            "{text}`ifndef SYNTHESIS
initial read_data = 0;
`endif
always @(posedge clock) read_data <= memory[address[INDEX_BITS-1:0]];"
        ))
    }
}

/// A line break in `text` would end the comment, and turn the rest into Verilog.
fn comment(text: &str) -> String {
    format!("// {}", text.replace(char::is_control, " "))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_word_takes_one_line_with_its_comment() {
        let commented = RomWord {
            value: 10,
            heading: Some("start".into()),
            comment: "two\nlines".into(),
        };
        let Verilog::Custom(text) = Rom::<8, 1>::new([commented, 255.into()]).hdl() else {
            panic!("a ROM writes its own Verilog");
        };
        let words = "// start
initial memory[0] = 8'h0a; // two lines
initial memory[1] = 8'hff;
";
        assert!(text.contains(words), "{text}");
    }
}
