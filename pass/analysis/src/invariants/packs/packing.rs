//! Which values share a pack (Miné's thesis, section 8.4, recast for SSA).
//!
//! Linear expressions are expanded where they are used, so only values that merge, choose or are opaque need be
//! variables. A pack starts with one phi of the header and the variables that its next value is computed from. While
//! there is room it takes what those are compared with, what they start from, and the other phis of their headers.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::layout::{Layout, value_of};
use crate::invariants::Invariants;
use crate::invariants::guards::{Test, Tests};
use crate::invariants::linear::NonLinear;
use crate::ir::cfg::Loop;
use crate::ir::{BinaryOp, Block, Op, Sum, Term, Value};
use crate::tuning::{
    PACK_COMPANION_TESTS, PACK_DIMENSIONS, PACK_VARIABLE_DEPTH, PACK_VARIABLES_PER_KEPT, PACKS_PER_LOOP,
};

/// The packs of a loop. Phis that steer nothing, such as accumulators, get none.
pub(super) fn pack(analysis: &Invariants, l: Loop) -> Vec<Layout> {
    let cfg = &analysis.cfg;
    let branches = cfg.blocks(l).iter().copied().filter(|&from| cfg.successors(from).len() > 1);
    let edges =
        branches.filter_map(|from| Some((from, *cfg.successors(from).iter().find(|&&to| cfg.contains(l, to))?)));
    let mut edges: Vec<_> = edges.collect();
    // The tests that end a loop bound its phis, so they come first: the one at its latch, then the others.
    edges.sort_by_key(|&(from, _)| {
        let leaves = |l: Loop| cfg.is_exiting(l, from);
        (!cfg.successors(from).contains(&cfg.header(l)), !cfg.innermost(from).is_some_and(leaves))
    });
    let tests =
        edges.into_iter().flat_map(|(from, to)| analysis.tests_on(from, to).into_iter().map(move |t| (t, from)));
    let tests: Vec<_> = tests.collect();
    let mut places: Vec<_> = tests.iter().enumerate().map(|(rank, &(_, at))| (cfg.position(at), rank)).collect();
    places.sort_unstable();
    let packer = Packer { analysis, l, tests, places, inputs: RefCell::default() };

    let mut layouts: Vec<Layout> = Vec::new();
    for phi in analysis.phis(cfg.header(l)).filter(|&phi| analysis.usage.steers(phi)) {
        let taken = |phi: &Value| layouts.iter().any(|layout| layout.owned.contains(phi));
        if layouts.len() < PACKS_PER_LOOP && !taken(&phi) {
            let (variables, complete) = packer.grow(phi);
            let owned = complete.into_iter().filter(|phi| !taken(phi)).collect();
            layouts.push(Layout::new(analysis, l, variables, owned));
        }
    }
    layouts.retain(|layout| layout.dimensions() <= PACK_DIMENSIONS);
    layouts
}

struct Packer<'a, 'f> {
    analysis: &'a Invariants<'f>,
    l: Loop,
    tests: Vec<(Test, Block)>,
    /// The position of each test's block, and its index in `tests`; sorted.
    places: Vec<(usize, usize)>,
    /// What each merging value is computed from. The packs of one loop ask about the same values.
    inputs: RefCell<FxHashMap<Value, Rc<[Sum<Term>]>>>,
}

#[derive(Default)]
struct Growing {
    variables: Vec<Sum<Term>>,
    present: FxHashSet<Sum<Term>>,
    /// The fresh values of the loop that it has wished for once.
    mentioned: FxHashSet<Sum<Term>>,
    /// How many of its variables are alive through the whole loop.
    lasting: usize,
    /// The variables that it would like to have, by falling priority.
    compared: VecDeque<Sum<Term>>,
    inputs: VecDeque<Sum<Term>>,
    siblings: VecDeque<Sum<Term>>,
}

impl Packer<'_, '_> {
    /// The variables of the pack around `phi`, and the header's phis that need no pack of their own.
    fn grow(&self, phi: Value) -> (Vec<Sum<Term>>, Vec<Value>) {
        let size = self.analysis.limits.pack_size;
        let mut pack = Growing::default();
        let (mut web, inputs) =
            self.web(Sum::variable(self.analysis.term(phi)), &pack.present, size * PACK_VARIABLES_PER_KEPT);
        web.truncate(size * PACK_VARIABLES_PER_KEPT);
        self.admit(web, inputs, &mut pack);
        let (mut complete, mut crowded) = (pack.variables.len(), false);
        loop {
            let companion = pack.compared.pop_front().or_else(|| pack.inputs.pop_front());
            if companion.is_none() && !crowded {
                complete = pack.variables.len();
            }
            // Values that merge within an iteration only pass through, and do not count against a companion.
            let room = if companion.is_some() && pack.lasting < size { size * PACK_VARIABLES_PER_KEPT } else { size };
            let Some(wish) = companion.or_else(|| pack.siblings.pop_front()) else { break };
            // A fresh value is worth a dimension only if it ties two things together, say a test and an increment.
            let is_fresh = value_of(self.analysis, &wish, self.l).is_some() && self.as_merge(&wish).is_none();
            let is_first_mention = is_fresh && pack.mentioned.insert(wish.clone());
            if !is_first_mention && !pack.present.contains(&wish) {
                match self.web(wish, &pack.present, room.saturating_sub(pack.variables.len())) {
                    (web, _) if pack.variables.len() + web.len() > room => crowded = true,
                    (web, inputs) => self.admit(web, inputs, &mut pack),
                }
            }
        }
        let complete = self.header_phis(&pack.variables[..complete]);
        (pack.variables, complete)
    }

    fn is_lasting(&self, variable: &Sum<Term>) -> bool {
        let (term, header) = (variable.terms()[0].0, self.analysis.cfg.header(self.l));
        self.analysis.is_invariant(term, self.l) || self.analysis.as_phi_of(term, header).is_some()
    }

    fn admit(&self, web: Vec<Sum<Term>>, inputs: Vec<Sum<Term>>, pack: &mut Growing) {
        pack.inputs.extend(inputs);
        for variable in web {
            self.wish_for_companions(&variable, pack);
            pack.lasting += usize::from(self.is_lasting(&variable));
            pack.present.insert(variable.clone());
            pack.variables.push(variable);
        }
    }

    fn header_phis(&self, variables: &[Sum<Term>]) -> Vec<Value> {
        let header = self.analysis.cfg.header(self.l);
        variables.iter().filter_map(|variable| self.analysis.as_phi_of(variable.terms()[0].0, header)).collect()
    }

    /// The value that a variable is, if it is one of several others.
    fn as_merge(&self, variable: &Sum<Term>) -> Option<Value> {
        use BinaryOp::{SMax, SMin, UAddSat, UMax, UMin, USubSat};
        value_of(self.analysis, variable, self.l).filter(|&value| {
            let op = &self.analysis.function.values[value].op;
            matches!(op, Op::Phi(_) | Op::Select(..) | Op::Binary(SMin | SMax | UMin | UMax | UAddSat | USubSat, ..))
        })
    }

    /// A variable with the new ones that it is computed from, stopping once there are more than `room`, and apart
    /// from them the inputs that it can do without.
    fn web(&self, root: Sum<Term>, present: &FxHashSet<Sum<Term>>, room: usize) -> (Vec<Sum<Term>>, Vec<Sum<Term>>) {
        let mut seen = FxHashSet::from_iter([root.clone()]);
        let (mut web, mut optional) = (vec![root], Vec::new());
        let mut next = 0;
        while next < web.len() && web.len() <= room {
            let inputs =
                |value| self.inputs.borrow_mut().entry(value).or_insert_with(|| self.find_inputs(value).into()).clone();
            for input in self.as_merge(&web[next]).map(inputs).unwrap_or_default().iter() {
                if self.as_merge(input).is_none() {
                    optional.push(input.clone());
                } else if !present.contains(input) && seen.insert(input.clone()) {
                    web.push(input.clone());
                }
            }
            next += 1;
        }
        (web, optional)
    }

    fn find_inputs(&self, value: Value) -> Vec<Sum<Term>> {
        let analysis = self.analysis;
        let (data, reading) = (&analysis.function.values[value], analysis.reading(value));
        let mut found = Vec::new();
        let mut add = |input: Value, at: Block| {
            let form = analysis.lineariser_within(Some(self.l), at).thriftily(|it| it.modular(input, reading, true));
            self.members(&form.sum, at, PACK_VARIABLE_DEPTH, &mut found);
        };
        match &data.op {
            Op::Phi(inputs) => {
                let mut inputs: Vec<_> = inputs.iter().filter(|input| analysis.cfg.is_reachable(input.0)).collect();
                inputs.sort_by_key(|input| input.1);
                inputs.dedup_by_key(|input| input.1);
                inputs.into_iter().for_each(|input| add(input.1, input.0));
            }
            Op::Select(_, a, b) | Op::Binary(_, _, a, b) => {
                [*a, *b].into_iter().for_each(|input| add(input, data.block))
            }
            _ => {}
        }
        found
    }

    fn wish_for_companions(&self, variable: &Sum<Term>, pack: &mut Growing) {
        let analysis = self.analysis;
        let Some(value) = self.as_merge(variable) else { return };
        let (data, filter) = (&analysis.function.values[value], analysis.usage.filter(value));
        let own = match data.op {
            Op::Select(bit, ..) => analysis.guards.conjuncts(analysis.function, &analysis.cfg, bit, true),
            _ => Tests::new(),
        };
        let first = self.places.partition_point(|place| place.0 < analysis.cfg.position(data.block));
        let alive = self.places[first..].iter().take_while(|place| place.0 <= analysis.usage.last_use(value));
        let mut ranks: Vec<_> = alive.map(|place| place.1).collect();
        ranks.sort_unstable();
        let near = ranks.into_iter().map(|rank| self.tests[rank]);
        let near = near.filter(|(test, _)| analysis.usage.filter(test.value()).meets(filter));
        for (test, at) in near.take(PACK_COMPANION_TESTS).chain(own.iter().map(|&test| (test, data.block))) {
            let mut members = Vec::new();
            for constraint in analysis.lineariser_within(Some(self.l), at).thriftily(|it| it.constraints(test, true)) {
                self.members(&constraint.sum, at, PACK_VARIABLE_DEPTH, &mut members);
            }
            // A test of nothing but opaque values, such as a comparison of two elements, bounds no variable.
            if members.contains(variable) || (own.contains(&test) && members.iter().any(|m| self.as_merge(m).is_some()))
            {
                pack.compared.extend(members);
            }
        }
        if matches!(data.op, Op::Phi(_)) && analysis.cfg.headed_by(data.block).is_some() {
            let siblings = analysis.phis(data.block).filter(|&phi| analysis.usage.steers(phi));
            pack.siblings.extend(siblings.take(analysis.limits.pack_size).map(|phi| Sum::variable(analysis.term(phi))));
        }
    }

    /// The variables that a sum is made of.
    fn members(&self, sum: &Sum<Term>, at: Block, depth: u32, found: &mut Vec<Sum<Term>>) {
        let analysis = self.analysis;
        let before = sum.terms().iter().filter(|term| analysis.is_invariant(term.0, self.l));
        let sign = before.clone().next().map(|term| i128::from(term.1.signum()));
        found.extend(sign.and_then(|sign| Sum::from_terms(before.map(|&(x, c)| (x, sign * i128::from(c))), 0)));
        for &(term, _) in sum.terms().iter().filter(|term| analysis.cfg.contains(self.l, analysis.home(term.0))) {
            let Term::Value(value, reading) = term else { continue };
            match analysis.lineariser_within(Some(self.l), at).thriftily(|it| it.shape(value, reading, true)) {
                NonLinear::Division { dividend, divisor, .. } if depth > 0 && divisor.sum.terms().is_empty() => {
                    self.members(&dividend.sum, at, depth - 1, found)
                }
                NonLinear::Wrapped(x) | NonLinear::Floors { x, .. } if depth > 0 => {
                    self.members(&x.sum, at, depth - 1, found)
                }
                NonLinear::Wrapped(_) | NonLinear::Floors { .. } => {}
                _ => found.push(Sum::variable(term)),
            }
        }
    }
}
