//! Makes the writes of our own memories blocking assignments, which Verilator need not queue.
//!
//! Only the block that writes such a memory reads it, and it reads first.

use crate::verilog::module::{Handwritten, Module};

/// What a memory's body says, and what replaces it.
const WRITES: [(&str, &str); 2] = [
    (
        "memory[write_index] <= write_data;",
        "memory[write_index] = write_data;",
    ),
    (
        "if (write_enable) memory[index] <= write_data;\n    else read_data <= memory[index];",
        "if (!write_enable) read_data <= memory[index];\n    else memory[index] = write_data;",
    ),
];

pub(super) fn write_at_once(module: &mut Module) {
    if let Some(Handwritten::Custom(body)) = &mut module.handwritten
        && (module.kind).is_some_and(|kind| matches!(kind.rust_name, "Ram" | "SinglePortRam"))
    {
        for (queued, direct) in WRITES {
            *body = body.replace(queued, direct);
        }
    }
}
