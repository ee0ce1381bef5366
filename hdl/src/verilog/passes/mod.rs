//! The rewrites that make rust-hdl's Verilog fit to read, or quick to simulate. None may change what
//! a design does, and `equivalence` checks that with yosys.

mod connect;
pub(super) mod fault;
mod memories;
mod registers;
mod selects;
mod share;
mod sink;
mod untangle;

use super::module::Design;

pub(super) fn run(mut design: Design) -> Design {
    for at in 0..design.modules.len() {
        let (children, rest) = design.modules.split_at_mut(at);
        let module = &mut rest[0];
        if module.handwritten.is_none() {
            untangle::untangle(module);
            connect::connect(module);
            registers::absorb(module, children);
        }
    }
    design.modules = share::share(design.modules);
    design.modules.iter_mut().for_each(selects::simplify);
    design
}

/// What follows [`run`] when only Verilator will read the text.
pub(super) fn quicken(mut design: Design) -> Design {
    for module in &mut design.modules {
        sink::sink(module);
        memories::write_at_once(module);
    }
    design
}
