//! The transactions of a run, kept for replay.

/// About how many words a log may hold. A longer run is still checked, but cannot be replayed.
const CAPACITY: u64 = 32 << 20;
/// What an entry costs besides its words.
const ENTRY_WORDS: u64 = 16;

/// One call on a bus.
pub(crate) enum Transaction {
    Write { address: u32, words: Vec<u32> },
    Read { address: u32, count: usize },
    Send(Vec<u32>),
    Wait,
    Reset,
}

impl Transaction {
    /// How many words it moves.
    pub fn words(&self) -> u64 {
        match self {
            Self::Write { words, .. } | Self::Send(words) => words.len() as u64,
            Self::Read { count, .. } => *count as u64,
            Self::Wait | Self::Reset => 0,
        }
    }
}

pub(super) struct Entry {
    pub transaction: Transaction,
    /// It began at this clock or later. For a write that starts a job, exactly then.
    pub clock: u64,
}

#[derive(Default)]
pub(super) struct Log {
    entries: Vec<Entry>,
    size: u64,
    /// Both sides were wholly equal after this many entries.
    verified: usize,
    changed: bool,
}

impl Log {
    pub fn push(&mut self, transaction: Transaction, clock: u64) {
        let read = matches!(transaction, Transaction::Read { .. });
        self.changed |= !read;
        self.size += ENTRY_WORDS + if read { 0 } else { transaction.words() };
        if self.size > CAPACITY {
            self.entries = Vec::new();
        } else {
            self.entries.push(Entry { transaction, clock });
        }
    }

    pub fn mark_verified(&mut self) {
        (self.verified, self.changed) = (self.entries.len(), false);
    }

    /// Whether nothing has changed since both sides were wholly compared.
    pub fn is_verified(&self) -> bool {
        !self.changed
    }

    /// Every entry and how many of them are verified, unless the run has outgrown the log.
    pub fn entries(&self) -> Option<(&[Entry], usize)> {
        (self.size <= CAPACITY).then_some((&self.entries, self.verified))
    }
}
