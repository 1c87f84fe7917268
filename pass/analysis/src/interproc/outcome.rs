//! What a routine's result is: its range, and its order to the arguments. Candidates are guessed, and then proved once
//! for all calls.
//!
//! ```text
//! int find(int *a, int n, int key)          result < max(n, 0)
//! int skip(char *s, int at, int end)        at <= result <= max(end, at)
//! ```

use octalias_domains::Lattice;

use crate::config::Config;
use crate::ir::Signedness::{self, Signed, Unsigned};
use crate::ir::{BinaryOp, Block, Flags, Function, Op, Predicate, Value, Word};
use crate::query::Analysis;
use crate::tuning::COMPARED_PARAMETERS;

#[derive(Clone, Debug)]
pub struct Outcome {
    range: Word,
    /// Those from below come first.
    bounds: Vec<Bound>,
}

/// A bound on the result by the parameter with this index.
#[derive(Clone, Copy, Debug)]
struct Bound {
    parameter: usize,
    reading: Signedness,
    side: Side,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Side {
    AtLeast,
    AtMost(Floor),
    Below(Floor),
}

/// What stands for a parameter that is less: a search in no elements still has a result.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Floor {
    None,
    Constant(u8),
    Parameter(usize),
}

impl Outcome {
    /// `exits` has each value that is returned, with its block. The result speaks of calls in which neither that nor an
    /// argument is poison.
    pub fn new(ir: &Function, parameters: &[Option<Value>], exits: &[(Value, Block)], config: Config) -> Option<Self> {
        let (mut ir, width) = (ir.clone(), ir.values[exits.first()?.0].width);
        exits.iter().for_each(|&(value, at)| ir.demand(value, at));
        let compared = compared_parameters(&ir, parameters, width);

        // Each list runs from the weakest bound to the strongest, so that most end with their first.
        let mut lists: Vec<Vec<Bound>> = Vec::new();
        for (&parameter, reading) in compared.iter().flat_map(|it| [(it, Signed), (it, Unsigned)]) {
            use {Floor::Constant, Side::*};
            let by_constants = [AtMost(Constant(0)), Below(Constant(1)), Below(Constant(0)), Below(Floor::None)];
            let others =
                compared.iter().filter(|&&other| other != parameter).map(|&it| vec![AtMost(Floor::Parameter(it))]);
            let all = [vec![AtLeast], by_constants.to_vec(), vec![AtMost(Floor::None)]].into_iter().chain(others);
            lists.extend(all.map(|sides| sides.into_iter().map(|side| Bound { parameter, reading, side }).collect()));
        }
        let mut claims = |bound: &Bound| {
            let claim = |&(value, at): &(Value, Block)| Some((bound.claim(&mut ir, at, value, parameters)?, at));
            (*bound, exits.iter().map(claim).collect::<Option<Vec<_>>>())
        };
        let lists: Vec<Vec<_>> = lists.iter().map(|list| list.iter().map(&mut claims).collect()).collect();

        let analysis = Analysis::new(&ir, config);
        let range = exits.iter().map(|&(value, at)| analysis.range(value, at)).reduce(|a, b| a.join(&b))?;
        let mut bounds: Vec<Bound> = Vec::new();
        // A constant, such as an error code, is better known by its range.
        for list in lists.iter().filter(|_| exits.iter().any(|exit| ir.as_constant(exit.0, Signed).is_none())) {
            let holds = |(bound, bits): &&(Bound, Option<Vec<(Value, Block)>>)| {
                let is_proved = |&(bit, at): &(Value, Block)| analysis.always(bit, true, at).is_proved();
                bound.is_worth_asking(&bounds) && bits.as_ref().is_some_and(|bits| bits.iter().all(is_proved))
            };
            let strongest = list.iter().take_while(holds).last().map(|claim| claim.0);
            bounds.extend(strongest);
        }
        bounds.sort_by_key(|bound| bound.side != Side::AtLeast);
        Some(Self { range, bounds })
    }

    /// Makes the opaque result of a call the nearest number that keeps to the bounds. That is no assumption, so it says
    /// nothing of a call that does not return.
    pub fn apply(&self, ir: &mut Function, result: Value, arguments: &[Option<Value>]) {
        let (block, width) = (ir.values[result].block, ir.values[result].width);
        let Op::Opaque(known) = ir.values[result].op else { return };
        if width != self.range.width() || known.meet(&self.range).is_bottom() {
            return;
        }
        let range = known.meet(&self.range);
        let mut op = Op::Opaque(range);
        for bound in &self.bounds {
            let Some(mut limit) = bound.limit(ir, block, width, arguments) else { continue };
            if let Side::Below(_) = bound.side {
                let less = ir.constant(width, -1);
                limit = ir.define(block, width, Op::Binary(BinaryOp::Add, Flags::NONE, limit, less));
            }
            op = extreme(bound.side == Side::AtLeast, bound.reading, ir.define(block, width, op), limit);
        }
        // A limit may lie outside the range, in a call that cannot return.
        let ends = [(true, range.range(Signed).lo()), (false, range.range(Signed).hi())];
        for (is_max, end) in ends.into_iter().filter(|_| !self.bounds.is_empty()) {
            let end = ir.constant(width, end.expect("a word is bounded"));
            op = extreme(is_max, Signed, ir.define(block, width, op), end);
        }
        ir.values[result].op = op;
    }
}

/// The parameters of a width that are not used as addresses.
fn compared_parameters(ir: &Function, parameters: &[Option<Value>], width: u8) -> Vec<usize> {
    let is_address = |value| {
        ir.accesses.values().any(|access| access.address == value)
            || ir.values.values().any(|data| matches!(data.op, Op::Offset(_, base, _) if base == value))
    };
    let is_alike = |&index: &usize| parameters[index].is_some_and(|it| ir.values[it].width == width && !is_address(it));
    (0..parameters.len()).filter(is_alike).take(COMPARED_PARAMETERS).collect()
}

fn extreme(is_max: bool, reading: Signedness, a: Value, b: Value) -> Op {
    let op = match (is_max, reading) {
        (true, Signed) => BinaryOp::SMax,
        (true, Unsigned) => BinaryOp::UMax,
        (false, Signed) => BinaryOp::SMin,
        (false, Unsigned) => BinaryOp::UMin,
    };
    Op::Binary(op, Flags::NONE, a, b)
}

impl Bound {
    /// Whether it could add to those that have been proved, which come in the order of the parameters.
    fn is_worth_asking(&self, proved: &[Self]) -> bool {
        let find = |parameter, is_side: fn(Side) -> bool| {
            proved.iter().any(|it| (it.parameter, it.reading) == (parameter, self.reading) && is_side(it.side))
        };
        match self.side {
            Side::AtMost(Floor::Parameter(start)) => {
                find(start, |side| side == Side::AtLeast) && !find(self.parameter, |side| side != Side::AtLeast)
            }
            Side::AtMost(Floor::None) => {
                self.reading == Signed && find(self.parameter, |side| side == Side::AtMost(Floor::Constant(0)))
            }
            _ => true,
        }
    }

    /// What the result is compared with.
    fn limit(&self, ir: &mut Function, block: Block, width: u8, inputs: &[Option<Value>]) -> Option<Value> {
        let input =
            |ir: &Function, index: usize| inputs.get(index).copied()?.filter(|&it| ir.values[it].width == width);
        let value = input(ir, self.parameter)?;
        let floor = match self.side {
            Side::AtMost(floor) | Side::Below(floor) => floor,
            Side::AtLeast => Floor::None,
        };
        let floor = match floor {
            Floor::None => return Some(value),
            Floor::Constant(0) if self.reading == Unsigned => return Some(value),
            Floor::Constant(floor) => ir.constant(width, floor.into()),
            Floor::Parameter(index) => input(ir, index)?,
        };
        Some(ir.define(block, width, extreme(true, self.reading, value, floor)))
    }

    /// The bit that says that it holds of a value.
    fn claim(&self, ir: &mut Function, block: Block, value: Value, parameters: &[Option<Value>]) -> Option<Value> {
        let limit = self.limit(ir, block, ir.values[value].width, parameters)?;
        let (predicate, low, high) = match self.side {
            Side::AtLeast => (Predicate::Le(self.reading), limit, value),
            Side::AtMost(_) => (Predicate::Le(self.reading), value, limit),
            Side::Below(_) => (Predicate::Lt(self.reading), value, limit),
        };
        Some(ir.define(block, 1, Op::Compare(predicate, Flags::NONE, low, high)))
    }
}
