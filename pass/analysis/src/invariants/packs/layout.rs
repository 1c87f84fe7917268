//! The variables of one pack, and the dimension of the abstract state that holds each.
//!
//! A value that merges many times on its way round a loop is many variables, few of them alive at once. As in
//! register allocation by linear scan, variables whose lifetimes do not meet can share a dimension.

use std::ops::RangeInclusive;

use rustc_hash::FxHashMap;

use crate::invariants::Invariants;
use crate::ir::cfg::Loop;
use crate::ir::{Block, Sum, Term, Value};

pub(super) struct Variable {
    /// One value of the loop under its own reading, or a sum of values from before the loop.
    pub sum: Sum<Term>,
    /// That value of the loop.
    pub value: Option<Value>,
    pub dimension: usize,
    /// The positions of the blocks in which the dimension holds this variable. A loop inside is all in or all out.
    lifetime: RangeInclusive<usize>,
}

pub(super) struct Layout {
    pub of: Loop,
    pub variables: Vec<Variable>,
    /// For each dimension, the variables that it holds in turn.
    tenants: Vec<Vec<usize>>,
    /// The index of the variable that each value of the loop is.
    indices: FxHashMap<Value, usize>,
    /// The phis of the header whose invariants come from this pack.
    pub owned: Vec<Value>,
}

impl Layout {
    pub fn new(analysis: &Invariants, l: Loop, sums: Vec<Sum<Term>>, owned: Vec<Value>) -> Self {
        let shares = sums.len() > analysis.limits.pack_size * 3 / 2;
        let variable = |(dimension, sum): (usize, Sum<Term>)| {
            let value = value_of(analysis, &sum, l);
            let lifetime = value.filter(|_| shares).and_then(|value| lifetime(analysis, value, l));
            Variable { sum, value, dimension, lifetime: lifetime.unwrap_or(0..=usize::MAX) }
        };
        let mut variables: Vec<_> = sums.into_iter().enumerate().map(variable).collect();
        let mut by_birth: Vec<_> = (0..variables.len()).collect();
        by_birth.sort_by_key(|&x| *variables[x].lifetime.start());
        let mut tenants: Vec<Vec<usize>> = Vec::new();
        for x in by_birth {
            let has_died = |last: &usize| variables[*last].lifetime.end() < variables[x].lifetime.start();
            let dimension =
                tenants.iter().position(|earlier| earlier.last().is_some_and(has_died)).unwrap_or(tenants.len());
            tenants.resize(tenants.len().max(dimension + 1), Vec::new());
            tenants[dimension].push(x);
            variables[x].dimension = dimension;
        }
        let own = |(x, variable): (usize, &Variable)| {
            Some((variable.value.filter(|&value| variable.sum == Sum::variable(analysis.term(value)))?, x))
        };
        let indices = variables.iter().enumerate().filter_map(own).collect();
        Self { of: l, variables, tenants, indices, owned }
    }

    pub fn dimensions(&self) -> usize {
        self.tenants.len()
    }

    /// The dimension that holds a value of the loop, under its own reading, in a block.
    pub fn dimension_of(&self, analysis: &Invariants, value: Value, at: Block) -> Option<usize> {
        let variable = &self.variables[*self.indices.get(&value)?];
        variable.lifetime.contains(&analysis.cfg.position(at)).then_some(variable.dimension)
    }

    /// The variables that the state holds in a block, or on an edge into the loop.
    pub fn alive<'a>(&'a self, analysis: &Invariants, at: Block) -> impl Iterator<Item = &'a Variable> + use<'a> {
        let position = analysis.cfg.position(at);
        self.tenants.iter().filter_map(move |tenants| {
            let next = tenants.partition_point(|&x| *self.variables[x].lifetime.end() < position);
            Some(&self.variables[*tenants.get(next)?]).filter(|variable| variable.lifetime.contains(&position))
        })
    }
}

/// The value of the loop that a sum is, unless it comes from before the loop.
pub(super) fn value_of(analysis: &Invariants, sum: &Sum<Term>, l: Loop) -> Option<Value> {
    match sum.terms()[0].0 {
        term @ Term::Value(value, _) if !analysis.is_invariant(term, l) => Some(value),
        _ => None,
    }
}

/// From a value's block to its last use, and on to the end of each loop that it would otherwise end within.
/// The phis of the header live for ever.
fn lifetime(analysis: &Invariants, value: Value, l: Loop) -> Option<RangeInclusive<usize>> {
    let cfg = &analysis.cfg;
    let home = analysis.function.values[value].block;
    analysis.as_phi_of(analysis.term(value), cfg.header(l)).is_none().then_some(())?;
    let end = |l: Loop| cfg.position(cfg.header(l)) + cfg.blocks(l).len() - 1;
    let last = cfg.order()[analysis.usage.last_use(value).clamp(cfg.position(home), end(l))];
    let entered = cfg.enclosing(last).take_while(|&inner| !cfg.contains(inner, home)).last();
    // A phi of an inner header is assigned on the back edges, too.
    let ends = entered.into_iter().chain(cfg.headed_by(home).filter(|&inner| inner != l)).map(end);
    Some(cfg.position(home)..=ends.fold(cfg.position(last), usize::max))
}
