//! The search for a solution, by cases.
//!
//! The simplex gives a rational solution of the facts so far. A disjunction is split only if that solution breaks
//! it, so a question that cannot be proved usually ends at the first leaf. Each fact records the splits that it
//! depends on; where a conflict does not depend on a split, its other cases are skipped.

use octalias_domains::{Interval, Lattice};
use smallvec::{SmallVec, smallvec};

use super::arrivals::Interest;
use super::context::{Atom, Context};
use super::simplex::{Reasons, UNIT, Var};
use crate::invariants::linear::Arm;
use crate::ir::{Sum, Value};
use crate::tuning::{MAX_MERGES, MAX_PRODUCT_LEMMAS, MAX_ROUNDINGS, MAX_STEPS_BACK};

/// A sum within an interval.
pub(super) type Row = (Sum<Var>, Interval);
/// Rows that hold together.
pub(super) type Case = SmallVec<[Row; 1]>;

/// Cases of which one holds.
#[derive(Clone)]
pub(super) struct Cases {
    pub cases: Vec<Case>,
    pub reasons: Reasons,
    /// Whether to split although the solution is in one of them.
    pub forced: bool,
}

/// An atom that is one of two arms, by a bit.
#[derive(Clone, Copy)]
pub(super) struct Choice {
    pub atom: Atom,
    pub bit: Value,
    pub arms: [Arm; 2],
}

enum Split {
    Cases(Cases),
    Choice(Choice),
    Arrival(usize),
}

/// What the splits on the way to a case have used up.
#[derive(Clone, Copy, Default)]
struct Path {
    depth: u32,
    merges: u8,
    product_lemmas: u8,
    roundings: u8,
    steps_back: u8,
}

impl Context<'_, '_> {
    /// States that one of the cases holds.
    pub fn either(&mut self, cases: impl IntoIterator<Item = Case>) {
        let mut reasons = self.reasons;
        let possible = |case: &Case| {
            let bounds = case.iter().map(|row| (self.simplex.bounds(&row.0), row.1));
            let mut clashes = bounds.filter(|((bounds, _), within)| bounds.meet(within).is_bottom());
            clashes.next().inspect(|((_, against), _)| reasons |= against).is_none()
        };
        let cases: Vec<_> = cases.into_iter().filter(possible).collect();
        match &cases[..] {
            [] => self.simplex.refute(reasons),
            [only] => only.iter().for_each(|(sum, within)| self.simplex.constrain(sum, *within, reasons)),
            _ => self.cases.push(Cases { cases, reasons, forced: false }),
        }
    }

    /// A case that could not be refuted, if there is one.
    pub fn counterexample(self) -> Option<Box<Self>> {
        Box::new(self).search(Path::default()).err()
    }

    pub fn satisfies(&self, (sum, within): &Row) -> bool {
        self.simplex.is_within(sum, *within)
    }

    pub fn breaks(&self, cases: &Cases) -> bool {
        cases.forced || !cases.cases.iter().any(|case| case.iter().all(|row| self.satisfies(row)))
    }

    /// The splits that the refutation depends on, or a case without one. Recursion is bounded by the split depth.
    fn search(mut self: Box<Self>, mut path: Path) -> Result<Reasons, Box<Self>> {
        self.saturate();
        loop {
            if let Some(reasons) = self.simplex.conflict(self.budget) {
                return Ok(reasons);
            }
            if self.budget.is_spent() {
                return Err(self);
            }
            if !self.enforce_deferred() {
                break;
            }
        }
        let Some(split) = (path.depth < self.analysis.limits.split_depth).then(|| self.next_split(&mut path)).flatten()
        else {
            return Err(self);
        };
        let (count, origin) = match &split {
            Split::Cases(cases) => (cases.cases.len(), cases.reasons),
            Split::Choice(choice) => (2, choice.atom.reasons),
            &Split::Arrival(index) => {
                let arrival = &self.arrivals[index];
                (self.analysis.cfg.predecessors(arrival.site.block).len(), arrival.reasons)
            }
        };
        let this = 1 << path.depth;
        path.depth += 1;
        let mut reasons = origin;
        let mut parent = Some(self);
        for index in 0..count {
            let mut case =
                if index + 1 < count { parent.clone() } else { parent.take() }.expect("the last case takes it");
            case.budget.spend(4 + case.atoms.len() / 2);
            case.reasons = origin | this;
            case.enter(&split, index);
            match case.search(path)? {
                independent if independent & this == 0 => return Ok(independent),
                more => reasons |= more & !this,
            }
        }
        Ok(reasons)
    }

    /// Moves the deferred facts that the solution breaks into the simplex. Says whether there were any.
    fn enforce_deferred(&mut self) -> bool {
        let mut deferred = std::mem::take(&mut self.deferred);
        let broken: Vec<_> = deferred.extract_if(.., |(row, _)| !self.satisfies(row)).collect();
        self.deferred = deferred;
        let mut congruences = std::mem::take(&mut self.congruences);
        let missed = congruences.extract_if(.., |&mut (var, modulus, residues, _)| {
            let above = self.simplex.estimate(&Sum::variable(var)).div_euclid(UNIT) - residues.lo().unwrap_or(0);
            !residues.contains(above.rem_euclid(modulus) + residues.lo().unwrap_or(0))
        });
        let missed: Vec<_> = missed.collect();
        self.congruences = congruences;
        for ((sum, within), reasons) in &broken {
            self.simplex.constrain(sum, *within, *reasons);
        }
        for &(var, modulus, residues, reasons) in &missed {
            self.reasons = reasons;
            self.constrain_residue(&Sum::variable(var), modulus, residues);
        }
        !broken.is_empty() || !missed.is_empty()
    }

    /// What is sure to be wrong with the solution comes first, and what only might be last.
    fn next_split(&mut self, path: &mut Path) -> Option<Split> {
        let counted = |used: &mut u8, most: u8, find: &dyn Fn() -> Option<Split>| {
            (*used < most).then(find).flatten().inspect(|_| *used += 1)
        };
        if let Some(index) = self.cases.iter().position(|cases| self.breaks(cases)) {
            return Some(Split::Cases(self.cases.remove(index)));
        }
        if !self.choices.is_empty() && path.merges < MAX_MERGES {
            path.merges += 1;
            return Some(Split::Choice(self.choices.remove(0)));
        }
        let rounding = || {
            let sum = self.simplex.fractional()?;
            let cases = [Interval::at_most(0), Interval::at_least(1)].map(|side| smallvec![(sum.clone(), side)]);
            Some(Split::Cases(Cases { cases: cases.into(), reasons: 0, forced: false }))
        };
        counted(&mut path.merges, MAX_MERGES, &|| {
            self.open_arrival(Interest::Merge..=Interest::Merge).map(Split::Arrival)
        })
        .or_else(|| {
            let lemma = || self.broken_tail().or_else(|| self.broken_product_lemma()).map(Split::Cases);
            counted(&mut path.product_lemmas, MAX_PRODUCT_LEMMAS, &lemma)
        })
        .or_else(|| counted(&mut path.roundings, MAX_ROUNDINGS, &rounding))
        .or_else(|| {
            counted(&mut path.steps_back, MAX_STEPS_BACK, &|| {
                self.open_arrival(Interest::Header..=Interest::Path).map(Split::Arrival)
            })
        })
    }

    fn enter(&mut self, split: &Split, index: usize) {
        match *split {
            Split::Cases(ref cases) => cases.cases[index].iter().for_each(|(sum, within)| self.constrain(sum, *within)),
            Split::Choice(Choice { atom, bit, arms }) => {
                self.assume_bit(bit, index == 0, atom.site, atom.defined);
                match arms[index] {
                    Arm::Value(value) => self.bind(atom, value, atom.site),
                    Arm::Constant(constant) => self.constrain(&Sum::variable(atom.var), Interval::point(constant)),
                }
            }
            Split::Arrival(arrival) => {
                // Back edges come last among the predecessors, and are where a claim most often fails.
                let edges = self.analysis.cfg.predecessors(self.arrivals[arrival].site.block);
                self.arrive(arrival, edges[edges.len() - 1 - index]);
            }
        }
    }
}
