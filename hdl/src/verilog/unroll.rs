//! From the syntax tree that `hdl_gen` makes to statements with no loops.

use evalexpr::{ContextWithMutableVariables, HashMapContext, eval_int_with_context};
use rust_hdl_core::ast::{
    VerilogBlockOrConditional, VerilogExpression, VerilogLoop, VerilogStatement,
};
use rust_hdl_core::verilog_gen::verilog_combinatorial;

use super::module::Statement;

/// The variable of each open loop and its value, outermost first.
type Loops<'a> = [(&'a str, usize)];

/// The statements of `block`, less its links.
pub(super) fn unroll(block: &[VerilogStatement], loops: &Loops) -> Vec<Statement> {
    block.iter().flat_map(|s| statement(s, loops)).collect()
}

fn statement(given: &VerilogStatement, loops: &Loops) -> Vec<Statement> {
    let text = |expression| expression_text(expression, loops);
    let set = |target: String, value| {
        let (signal, part) = target.split_at(target.find('[').unwrap_or(target.len()));
        Statement::Set {
            signal: signal.into(),
            part: part.into(),
            value: text(value),
        }
    };
    vec![match given {
        VerilogStatement::Assignment(target, value) => set(text(target), value),
        VerilogStatement::SliceAssignment {
            base,
            width,
            offset,
            replacement,
        } => set(
            format!("{}[({})+:({width})]", text(base), text(offset)),
            replacement,
        ),
        VerilogStatement::If(choice) => Statement::If {
            test: text(&choice.test),
            then: unroll(&choice.then, loops),
            otherwise: match &choice.otherwise {
                VerilogBlockOrConditional::Block(block) => unroll(block, loops),
                VerilogBlockOrConditional::Conditional(next) => statement(next, loops),
                VerilogBlockOrConditional::None => Vec::new(),
            },
        },
        VerilogStatement::Match(choice) => Statement::Case {
            test: text(&choice.test),
            arms: (choice.cases.iter())
                .map(|arm| {
                    let label = VerilogExpression::Signal(arm.condition.clone());
                    (expression_text(&label, loops), unroll(&arm.block, loops))
                })
                .collect(),
        },
        VerilogStatement::Comment(comment) => Statement::Comment(comment.clone()),
        VerilogStatement::Loop(each) => {
            let turn = |value| unroll(&each.block, &[loops, &[(&each.index, value)]].concat());
            let values = each.from.as_usize()..each.to.as_usize();
            return values.flat_map(turn).collect();
        }
        VerilogStatement::Macro(block) => return unroll(block, loops),
        VerilogStatement::Link(_) => return Vec::new(),
    }]
}

/// rust-hdl's own text for an expression. It writes only whole blocks, so it is given one
/// assignment, within one turn of each loop.
fn expression_text(expression: &VerilogExpression, loops: &Loops) -> String {
    let target = VerilogExpression::Literal(false.into());
    let mut expression = expression.clone();
    name_elements(&mut expression, loops);
    let mut block = vec![VerilogStatement::Assignment(target, expression)];
    for &(index, value) in loops.iter().rev() {
        block = vec![VerilogStatement::Loop(VerilogLoop {
            index: index.into(),
            from: value.into(),
            to: (value + 1).into(),
            block,
        })];
    }
    let text = verilog_combinatorial(&block);
    let value = text.split_once(" = ").and_then(|(_, v)| v.rsplit_once(';'));
    value.expect("rust-hdl writes the assignment").0.into()
}

/// Turns each name such as `lanes[i + 1]` into `lanes$4`. rust-hdl would do the same, but it compiles
/// a regular expression for every one, which takes most of the time of emitting a wide core.
fn name_elements(expression: &mut VerilogExpression, loops: &Loops) {
    use VerilogExpression as E;
    let within = match expression {
        E::Signal(name) => return *name = element(name, loops).unwrap_or(name.clone()),
        E::Literal(_) => return,
        E::Cast(a, _) | E::Signed(a) | E::Unsigned(a) | E::Paren(a) | E::Unary(_, a) => vec![a],
        E::Binary(a, _, b) | E::Index(a, b) | E::Slice(a, _, b) => vec![a, b],
        E::IndexReplace(a, b, c) => vec![a, b, c],
    };
    within
        .into_iter()
        .for_each(|part| name_elements(part, loops));
}

/// What has no index, more than one, or one that is not plain arithmetic, is left to rust-hdl.
fn element(name: &str, loops: &Loops) -> Option<String> {
    let (array, rest) = name.split_once('[')?;
    let (index, field) = rest.split_once(']').filter(|_| !rest.contains('['))?;
    let mut values = HashMapContext::new();
    for &(variable, value) in loops {
        (values.set_value(variable.into(), (value as i64).into())).ok()?;
    }
    let index = eval_int_with_context(index, &values).ok()?;
    Some(format!("{array}${index}{field}"))
}
