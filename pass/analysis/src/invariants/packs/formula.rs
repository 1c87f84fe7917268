//! Expressions over the variables of a pack, ready to be linearised in one state after another.
//!
//! Whether a sum wraps depends on the state, so that choice is left to evaluation (Miné's thesis, sections 6.2
//! and 7.2).

use octalias_domains::{Affine, Components, Interval, Lattice, Pack, Scalar};

use super::layout::Layout;
use crate::invariants::Invariants;
use crate::invariants::bloom::SourceFilter;
use crate::invariants::linear::{Lineariser, NonLinear, window};
use crate::ir::{BinaryOp, Block, Op, Signedness, Sum, Term, Value, Word};
use crate::tuning::PACK_VARIABLE_DEPTH;

/// An affine part, plus multiples of parts that are not affine.
pub(super) struct Formula {
    pub affine: Affine,
    pub parts: Vec<(i128, Part)>,
}

/// A machine integer in `known`, under `reading`.
pub(super) struct Part {
    pub operation: Operation,
    reading: Signedness,
    known: Word,
}

pub(super) enum Operation {
    Wrap(Formula),
    /// `factor * floor(x / divisor)`.
    Floor {
        x: Formula,
        factor: i128,
        divisor: i128,
    },
    /// `x / divisor`, rounded towards zero.
    Quotient {
        x: Formula,
        divisor: i128,
    },
    /// On the bits of two formulas.
    Binary(BinaryOp, [Formula; 2]),
}

impl Formula {
    pub fn evaluate(&self, state: &Pack) -> Affine {
        self.evaluate_without(None, state)
    }

    fn evaluate_without(&self, omitted: Option<usize>, state: &Pack) -> Affine {
        let parts = self.parts.iter().enumerate().filter(|part| Some(part.0) != omitted);
        parts.fold(self.affine.clone(), |sum, (_, (factor, part))| sum.add(&part.evaluate(state).scale(*factor)))
    }

    /// Given that the formula is `within` an interval, rules out the ways in which its parts cannot have wrapped:
    /// `(unsigned)i < 10` leaves no room for a negative `i`.
    pub fn unwrap_parts(&self, state: &mut Pack, within: Interval) {
        (0..self.parts.len()).for_each(|index| _ = self.unwrap_part(index, state, within));
    }

    fn unwrap_part(&self, index: usize, state: &mut Pack, within: Interval) -> Option<()> {
        let (factor @ (1 | -1), Part { operation: Operation::Wrap(inner), reading, known }) = &self.parts[index] else {
            return None;
        };
        let (inner, width) = (inner.evaluate(state), known.width());
        let bounds = state.bound(&inner).interval();
        let (first, last) = window(bounds, *reading, width).filter(|(first, last)| last - first == 1)?;
        let rest = state.bound(&self.evaluate_without(Some(index), state)).interval();
        let part = ((within - rest) * Interval::point(*factor)).meet(&reading.range(width));
        let [low, high] =
            [first, last].map(|turns| (part + Interval::point(turns) * Interval::point(1 << width)).meet(&bounds));
        state.assume_in(&inner, low.join(&high));
        Some(())
    }

    /// Whether it says nothing about any variable.
    pub fn is_constant(&self) -> bool {
        self.parts.is_empty() && self.affine.is_constant()
    }

    /// Whether it is affine wherever it does not wrap.
    pub fn is_affine(&self) -> bool {
        self.parts.iter().all(|(_, part)| matches!(&part.operation, Operation::Wrap(inner) if inner.is_affine()))
    }
}

impl From<Scalar> for Formula {
    fn from(scalar: Scalar) -> Self {
        Self { affine: Affine::constant(scalar), parts: Vec::new() }
    }
}

impl Part {
    /// Its value, if that is the same in every state.
    fn as_constant(&self) -> Option<Affine> {
        let operands = match &self.operation {
            Operation::Wrap(x) | Operation::Floor { x, .. } | Operation::Quotient { x, .. } => std::slice::from_ref(x),
            Operation::Binary(_, operands) => operands,
        };
        let scalars = Components { octagon: false, disequalities: false, congruences: true, lattice: false };
        operands.iter().all(Formula::is_constant).then(|| self.evaluate(&Pack::top(0, scalars)))
    }

    pub fn evaluate(&self, state: &Pack) -> Affine {
        let width = self.known.width();
        let word = match &self.operation {
            Operation::Floor { x, factor, divisor } => return x.evaluate(state).div_floor(*divisor).scale(*factor),
            Operation::Quotient { x, divisor } => {
                let x = x.evaluate(state);
                // Below zero, the quotient is the floor or one more.
                let may_be_negative = !state.bound(&x).interval().leq(&Interval::at_least(0));
                return x.div_floor(*divisor).add(&Affine::constant(Interval::new(0, may_be_negative.into()).into()));
            }
            Operation::Wrap(inner) => {
                let inner = inner.evaluate(state);
                let bound = state.bound(&inner);
                match window(bound.interval(), self.reading, width) {
                    Some((first, last))
                        if first == last
                            && let Some(shift) = first.checked_mul(-1 << width) =>
                    {
                        return inner.offset(shift);
                    }
                    _ => Word::wrapping(width, bound),
                }
            }
            Operation::Binary(op, operands) => {
                let [a, b] = operands.each_ref().map(|x| Word::wrapping(width, state.bound(&x.evaluate(state))));
                Word::binary(*op, a, b)
            }
        };
        let word = Some(word.meet(&self.known)).filter(|word| !word.is_bottom()).unwrap_or(self.known);
        Affine::constant(word.scalar(self.reading))
    }
}

/// Turns sums of terms into formulas over one pack.
pub(super) struct Translator<'a, 'f> {
    pub analysis: &'a Invariants<'f>,
    pub layout: &'a Layout,
    /// Of all the variables together.
    filter: SourceFilter,
}

impl<'a, 'f> Translator<'a, 'f> {
    pub fn new(analysis: &'a Invariants<'f>, layout: &'a Layout) -> Self {
        let terms = layout.variables.iter().flat_map(|variable| variable.sum.terms());
        let filter = terms.fold(SourceFilter::EMPTY, |all, term| match term.0 {
            Term::Value(value, _) => all | analysis.usage.filter(value),
            Term::Iteration(_) => all,
        });
        Self { analysis, layout, filter }
    }

    pub fn lineariser(&self, at: Block) -> Lineariser<'a, 'f> {
        self.analysis.lineariser_within(Some(self.layout.of), at)
    }

    /// Whether a value may have to do with the pack.
    pub fn is_relevant(&self, value: Value) -> bool {
        self.analysis.usage.filter(value).meets(self.filter)
    }

    /// A formula for a sum as it is when `at` runs. `defined` says that its terms are not poison.
    pub fn formula(&self, sum: &Sum<Term>, at: Block, defined: bool) -> Formula {
        self.formula_to_depth(sum, at, defined, PACK_VARIABLE_DEPTH)
    }

    /// The formula of a phi that is itself a variable when `at` runs.
    pub fn variable(&self, phi: Value, at: Block) -> Option<Formula> {
        let is_merge = matches!(&self.analysis.function.values[phi].op, Op::Phi(inputs) if inputs.len() > 1);
        let dimension = self.layout.dimension_of(self.analysis, phi, at).filter(|_| is_merge)?;
        Some(Formula { affine: Affine::variable(dimension), parts: Vec::new() })
    }

    /// A formula for the operation behind a value, even if the value is a variable.
    pub fn computed(&self, value: Value, at: Block, defined: bool) -> Formula {
        let term = self.analysis.term(value);
        match self.part(term, at, defined, PACK_VARIABLE_DEPTH) {
            Some(part) => Formula { parts: vec![(1, part)], ..Scalar::point(0).into() },
            None => self.scalar(&Sum::variable(term), at).into(),
        }
    }

    /// The values that a sum can have, by the ranges of its terms.
    pub fn scalar(&self, sum: &Sum<Term>, at: Block) -> Scalar {
        let lineariser = self.lineariser(at);
        sum.terms().iter().fold(Scalar::point(sum.constant), |total, &(term, c)| match term {
            Term::Value(value, reading) => total + lineariser.word(value).scalar(reading).scale(c.into()),
            Term::Iteration(_) => total + Scalar::from(Interval::at_least(0)).scale(c.into()),
        })
    }

    fn formula_to_depth(&self, sum: &Sum<Term>, at: Block, defined: bool, depth: u32) -> Formula {
        let (mut affine, mut rest) = self.match_variables(sum, at);
        let mut parts = Vec::new();
        for &(term, factor) in rest.clone().terms() {
            if let Some(part) = depth.checked_sub(1).and_then(|depth| self.part(term, at, defined, depth)) {
                match part.as_constant() {
                    Some(constant) => affine = affine.add(&constant.scale(factor.into())),
                    None => parts.push((factor.into(), part)),
                }
                rest = rest.without(term);
            }
        }
        Formula { affine: affine.add(&Affine::constant(self.scalar(&rest, at))), parts }
    }

    /// Takes multiples of variables out of a sum: long ones first, and once rather than several times.
    fn match_variables(&self, sum: &Sum<Term>, at: Block) -> (Affine, Sum<Term>) {
        let (mut affine, mut rest) = (Affine::constant(Scalar::point(0)), sum.clone());
        while !rest.terms().is_empty() {
            let matches = self.layout.alive(self.analysis, at).map(|alive| (alive.dimension, &alive.sum)).filter_map(
                |(x, variable)| {
                    let (first, c) = variable.terms()[0];
                    let factor = Some(rest.coefficient(first)).filter(|&it| it != 0)? / c;
                    let matched = |&(term, c): &(Term, i64)| c.checked_mul(factor) == Some(rest.coefficient(term));
                    (factor != 0 && variable.terms().iter().all(matched)).then_some((x, variable, i128::from(factor)))
                },
            );
            let best =
                matches.min_by_key(|&(_, variable, factor)| (std::cmp::Reverse(variable.terms().len()), factor.abs()));
            let Some((x, variable, factor)) = best else { break };
            affine = affine.add(&Affine::variable(x).scale(factor));
            rest = variable.terms().iter().fold(rest, |rest, term| rest.without(term.0));
        }
        (affine, rest)
    }

    fn part(&self, term: Term, at: Block, defined: bool, depth: u32) -> Option<Part> {
        let Term::Value(value, reading) = term else { return None };
        self.is_relevant(value).then_some(())?;
        let mut lineariser = self.lineariser(at);
        let inner = |sum: &Sum<Term>| self.formula_to_depth(sum, at, defined, depth);
        let operation = match (lineariser.shape(value, reading, defined), &self.analysis.function.values[value].op) {
            (NonLinear::Wrapped(form), _) => Operation::Wrap(inner(&form.sum)),
            (NonLinear::Floors { x, whole: 0, floors, constant: 0, .. }, _) if let [(factor, divisor)] = floors[..] => {
                Operation::Floor { x: inner(&x.sum), factor, divisor }
            }
            (NonLinear::Division { dividend, divisor, remainder: false }, _)
                if let Some(divisor @ 1..) = divisor.sum.as_constant() =>
            {
                Operation::Quotient { x: inner(&dividend.sum), divisor }
            }
            (_, &Op::Binary(op, _, a, b)) => {
                Operation::Binary(op, [a, b].map(|operand| inner(&lineariser.modular(operand, reading, defined).sum)))
            }
            _ => return None,
        };
        Some(Part { operation, reading, known: lineariser.word(value) })
    }
}
