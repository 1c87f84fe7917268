//! Loop invariants, by abstract interpretation of small packs of related values.
//!
//! In SSA form everything but the phis of loop headers follows from definitions and guards, so only those phis need
//! invariants. Each belongs to one pack of its loop (`packing`). The loop's effect on the pack is compiled once
//! (`compile`, `formula`) and iterated (`transfer`, `fixpoint`), apart from all other packs and only when a question
//! needs it. Outer loops are not iterated: their invariants describe the state in which the pack's loop starts.

mod accelerate;
mod compile;
mod fixpoint;
mod formula;
mod packing;
mod transfer;

use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;

use octalias_domains::{Lattice, Pack};
use rustc_hash::FxHashMap;

use self::packing::Layout;
use crate::cfg::Loop;
use crate::ir::{Block, Value, Word};
use crate::{Analysis, Constraint, RelationKind, Statistics, Sum, Term};

/// How many fixpoints may wait on one another: a loop starts from the invariants of the loops before it.
const MAX_NESTING: u32 = 8;

/// What holds of a pack each time its loop's header is entered.
#[derive(Default)]
struct Invariant {
    words: Vec<(Value, Word)>,
    relations: Vec<Constraint>,
}

struct Slot {
    layout: Layout,
    started: Cell<bool>,
    invariant: OnceCell<Invariant>,
}

#[derive(Default)]
pub(crate) struct Packs {
    /// `None` while the loop is being packed.
    by_loop: RefCell<FxHashMap<Loop, Option<Rc<[Slot]>>>>,
    nesting: Cell<u32>,
}

impl Analysis<'_> {
    /// What holds of the phis of a loop's header, flags aside, each time it is entered. Other blocks have none.
    pub fn invariants(&self, block: Block) -> Vec<Constraint> {
        let Some(l) = self.cfg.headed_by(block) else { return Vec::new() };
        let mut all = Vec::new();
        for phi in self.phis(block) {
            let relations = self.invariant_relations(phi, l);
            let bounds = self.invariant_range(phi, l).map(|word| bounds(self.term(phi), word));
            for constraint in bounds.into_iter().flatten().chain(relations) {
                if !all.contains(&constraint) {
                    all.push(constraint);
                }
            }
        }
        all
    }

    /// The variables of each pack of a loop. One that is a sum does not change while the loop runs.
    pub fn packs(&self, l: Loop) -> Vec<Vec<Sum<Term>>> {
        self.slots(l).iter().flat_map(|slots| slots.iter()).map(|slot| slot.layout.variables.clone()).collect()
    }

    pub(crate) fn invariant_range(&self, phi: Value, l: Loop) -> Option<Word> {
        self.with_invariant(phi, l, |found| found.words.iter().find(|word| word.0 == phi).map(|word| word.1))?
    }

    /// The relations between a phi of a header and other values.
    pub(crate) fn invariant_relations(&self, phi: Value, l: Loop) -> Vec<Constraint> {
        let mentions = |relation: &&Constraint| relation.sum.coefficient(self.term(phi)) != 0;
        self.with_invariant(phi, l, |found| found.relations.iter().filter(mentions).cloned().collect())
            .unwrap_or_default()
    }

    fn with_invariant<R>(&self, phi: Value, l: Loop, read: impl FnOnce(&Invariant) -> R) -> Option<R> {
        let slots = self.slots(l)?;
        let slot = slots.iter().find(|slot| slot.layout.owned.contains(&phi))?;
        if !slot.started.get() {
            self.nested(|| {
                slot.started.set(true);
                let _ = slot.invariant.set(self.solve(&slot.layout));
            });
        }
        slot.invariant.get().map(read)
    }

    fn slots(&self, l: Loop) -> Option<Rc<[Slot]>> {
        if let Some(known) = self.packs.by_loop.borrow().get(&l) {
            return known.clone();
        }
        self.nested(|| {
            self.packs.by_loop.borrow_mut().insert(l, None);
            let slot = |layout| Slot { layout, started: Cell::new(false), invariant: OnceCell::new() };
            let slots: Rc<[Slot]> = packing::pack(self, l).into_iter().map(slot).collect();
            self.packs.by_loop.borrow_mut().insert(l, Some(slots.clone()));
            slots
        })
    }

    fn nested<R>(&self, work: impl FnOnce() -> R) -> Option<R> {
        let nesting = self.packs.nesting.get();
        (nesting < MAX_NESTING).then(|| {
            self.packs.nesting.set(nesting + 1);
            let result = work();
            self.packs.nesting.set(nesting);
            result
        })
    }

    fn solve(&self, layout: &Layout) -> Invariant {
        let transfer = compile::compile(self, layout);
        let state = fixpoint::solve(&self.cfg, layout.of, &transfer, self.limits.fixpoint_passes);
        let (size, budgets_spent) = (layout.variables.len(), usize::from(state.is_none()));
        self.count(Statistics {
            packs: 1,
            pack_variables: size,
            largest_pack: size,
            budgets_spent,
            ..Default::default()
        });
        state.filter(|state| !state.is_bottom()).map(|state| self.read_out(layout, &state)).unwrap_or_default()
    }

    /// Keeps what the state says of the header's phis and of values from before the loop. The pack's other variables
    /// are left over from the previous iteration.
    fn read_out(&self, layout: &Layout, state: &Pack) -> Invariant {
        let header = self.cfg.header(layout.of);
        let phi = |x: usize| self.as_phi_of(layout.variables[x].terms()[0].0, header);
        let in_scope = |x: usize| phi(x).is_some() || self.is_invariant(layout.variables[x].terms()[0].0, layout.of);
        let words = (0..layout.variables.len()).filter_map(|x| {
            let phi = phi(x)?;
            Some((phi, Word::top(self.function.values[phi].width).within(self.reading(phi), state.scalar(x))))
        });
        let relations = state.relations().into_iter().filter_map(|relation| {
            let variables = || relation.terms.iter().map(|term| term.0);
            (variables().all(in_scope) && variables().any(|x| phi(x).is_some())).then_some(())?;
            let add = |sum: Sum<Term>, &(x, c): &(usize, i128)| sum.add_scaled(&layout.variables[x], c);
            let sum = relation.terms.iter().try_fold(Sum::constant(relation.constant), add)?;
            Some(Constraint { sum, kind: relation.kind })
        });
        Invariant { words: words.collect(), relations: relations.collect() }
    }
}

/// The constraints that put a term in a word, less those that its width implies.
fn bounds(term: Term, word: Word) -> Vec<Constraint> {
    let Term::Value(_, reading) = term else { return Vec::new() };
    let (scalar, all) = (word.scalar(reading), reading.range(word.width()));
    let (range, coset) = (scalar.interval(), scalar.congruence());
    let constraint =
        |c: i128, constant: i128, kind| Some(Constraint { sum: Sum::from_terms([(term, c)], constant)?, kind });
    let (residue, last) = coset.residues();
    [
        range.lo().filter(|_| range.lo() != all.lo()).and_then(|lo| constraint(1, -lo, RelationKind::NonNegative)),
        range.hi().filter(|_| range.hi() != all.hi()).and_then(|hi| constraint(-1, hi, RelationKind::NonNegative)),
        constraint(1, -residue, RelationKind::MultipleOf(coset.modulus()))
            .filter(|_| coset.modulus() > 1 && residue == last),
    ]
    .into_iter()
    .flatten()
    .collect()
}
