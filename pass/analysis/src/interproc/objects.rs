//! Facts from callers for dependence questions: a context of all callers, in which each access has the number of its
//! object.

use cranelift_entity::EntityRef;
use rustc_hash::FxHashMap;

use super::{Callers, Context};
use crate::ir::call_graph::CallGraph;
use crate::ir::program::{Body, Origin, Program, Routine};
use crate::ir::{Block, Function, Op, Value};

/// A function behind its callers. Its values, blocks and accesses have kept their numbers.
pub struct InContext {
    pub function: Function,
    /// Where the function itself starts.
    pub entry: Block,
}

impl Program {
    /// Puts copies of its callers in front of a routine. `None` unless it is closed and has few callers.
    pub fn with_callers(&self, routine: Routine) -> Option<InContext> {
        let graph = CallGraph::new(self);
        let callers = Callers::chain(routine, &[]).with_all_callers(self, &graph)?;
        let Context { mut body, entry, .. } = callers.context(self, &graph);
        number_objects(&mut body);
        Some(InContext { function: body.ir, entry })
    }
}

/// Numbers globals and fresh objects. Any other pointer has an opaque number, which may equal each of theirs.
fn number_objects(body: &mut Body) {
    const WIDTH: u8 = 32;
    let Body { ir, origins, .. } = body;
    let (mut numbers, mut merges) = (FxHashMap::default(), Vec::new());
    let mut number = |ir: &mut Function, merges: &mut Vec<(Value, Value)>, mut pointer: Value| {
        while let Op::Offset(_, base, _) = ir.values[pointer].op {
            pointer = base;
        }
        *numbers.entry(pointer).or_insert_with(|| match origins.get(&pointer) {
            Some(Origin::Global(_) | Origin::Object { fresh: true, .. }) => ir.constant(WIDTH, pointer.index() as i128),
            _ => {
                let number = ir.opaque(ir.values[pointer].block, WIDTH);
                merges.push((pointer, number));
                number
            }
        })
    };
    for access in ir.accesses.keys() {
        ir.accesses[access].object = Some(number(ir, &mut merges, ir.accesses[access].address));
    }
    while let Some((pointer, merge)) = merges.pop() {
        ir.values[merge].op = match ir.values[pointer].op.clone() {
            Op::Select(bit, a, b) => Op::Select(bit, number(ir, &mut merges, a), number(ir, &mut merges, b)),
            Op::Phi(inputs) => Op::Phi(inputs.iter().map(|&(edge, x)| (edge, number(ir, &mut merges, x))).collect()),
            _ => continue,
        };
    }
}
