//! Loop invariants, by abstract interpretation of small packs of related values.
//!
//! In SSA form everything but phis follows from definitions and guards, so only phis need invariants. Each phi of a
//! header belongs to one pack of its loop (`packing`, `layout`). The loop's effect on the pack is compiled once
//! (`compile`, `formula`) and iterated (`transfer`, `fixpoint`), apart from all other packs and only when a question
//! needs it. Outer loops are not iterated: their invariants describe the state in which the pack's loop starts.

mod accelerate;
mod compile;
mod fixpoint;
mod formula;
mod layout;
mod packing;
mod transfer;

use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;

use octalias_domains::{Lattice, Pack};
use rustc_hash::{FxHashMap, FxHashSet};

use self::layout::{Layout, Variable};
use super::{Invariants, Statistics};
use crate::ir::cfg::Loop;
use crate::ir::{Block, Constraint, Op, RelationKind, Sum, Term, Value, Word};
use crate::tuning::NESTED_FIXPOINTS;

/// The state of a pack each time a block with some of its phis is entered.
struct Invariant {
    state: Rc<Pack>,
    relations: OnceCell<Vec<Constraint>>,
}

struct Slot {
    layout: Layout,
    started: Cell<bool>,
    invariants: OnceCell<FxHashMap<Block, Invariant>>,
}

/// The packs of one loop.
struct Slots {
    slots: Vec<Slot>,
    /// The pack that speaks for each phi, and the phi's dimension there.
    by_phi: FxHashMap<Value, (usize, usize)>,
}

#[derive(Default)]
pub(crate) struct Packs {
    /// `None` while the loop is being packed.
    by_loop: RefCell<FxHashMap<Loop, Option<Rc<Slots>>>>,
    nesting: Cell<u32>,
}

impl Invariants<'_> {
    /// What holds of the phis of a block in a loop, flags aside, each time it is entered.
    pub fn invariants(&self, block: Block) -> Vec<Constraint> {
        let mut all = Vec::new();
        for phi in self.phis(block) {
            let bounds = self.invariant_range(phi).map(|word| bounds(self.term(phi), word));
            for constraint in bounds.into_iter().flatten().chain(self.invariant_relations(phi)) {
                if !all.contains(&constraint) {
                    all.push(constraint);
                }
            }
        }
        all
    }

    /// The variables of each pack of a loop. One that is a sum does not change while the loop runs.
    pub fn packs(&self, l: Loop) -> Vec<Vec<Sum<Term>>> {
        let sums = |slot: &Slot| slot.layout.variables.iter().map(|variable| variable.sum.clone()).collect();
        self.slots(l).iter().flat_map(|all| &all.slots).map(sums).collect()
    }

    pub(crate) fn invariant_range(&self, phi: Value) -> Option<Word> {
        let any = Word::top(self.function.values[phi].width);
        self.with_invariant(phi, |_, found, dimension| any.within(self.reading(phi), found.state.scalar(dimension)))
    }

    /// The relations between a phi and other values.
    pub(crate) fn invariant_relations(&self, phi: Value) -> Vec<Constraint> {
        let read = |layout: &Layout, found: &Invariant, _| {
            let all =
                found.relations.get_or_init(|| self.read_out(layout, self.function.values[phi].block, &found.state));
            all.iter().filter(|relation| relation.sum.coefficient(self.term(phi)) != 0).cloned().collect()
        };
        self.with_invariant(phi, read).unwrap_or_default()
    }

    fn with_invariant<R>(&self, phi: Value, read: impl FnOnce(&Layout, &Invariant, usize) -> R) -> Option<R> {
        let l = self.cfg.innermost(self.function.values[phi].block).filter(|_| self.usage.steers(phi))?;
        if self.packs.nesting.get() == 0 && !self.is_packed(l) {
            self.solve_forerunners(l);
        }
        self.read_invariant(phi, l, read)
    }

    fn read_invariant<R>(&self, phi: Value, l: Loop, read: impl FnOnce(&Layout, &Invariant, usize) -> R) -> Option<R> {
        let all = self.slots(l)?;
        let &(index, dimension) = all.by_phi.get(&phi)?;
        let slot = &all.slots[index];
        if !slot.started.get() {
            self.nested(|| {
                slot.started.set(true);
                let _ = slot.invariants.set(self.solve(&slot.layout));
            });
        }
        Some(read(&slot.layout, slot.invariants.get()?.get(&self.function.values[phi].block)?, dimension))
    }

    fn is_packed(&self, l: Loop) -> bool {
        self.packs.by_loop.borrow().contains_key(&l)
    }

    /// Where each loop starts from the results of those before it, solving them from the first on needs no nesting.
    fn solve_forerunners(&self, last: Loop) {
        let (mut found, mut seen, mut work) = (Vec::new(), FxHashSet::default(), vec![last]);
        while let Some(l) = work.pop() {
            let phis = self.phis(self.cfg.header(l)).filter(|&phi| self.usage.steers(phi));
            for (phi, earlier) in phis.filter_map(|phi| self.forerunner(phi)) {
                found.push((phi, earlier));
                work.extend(seen.insert(earlier).then_some(earlier));
            }
        }
        found.sort_by_key(|&(_, l)| self.cfg.position(self.cfg.header(l)));
        found.into_iter().for_each(|(phi, l)| _ = self.read_invariant(phi, l, |_, _, _| ()));
    }

    /// The phi that this one starts from, and its loop, if that is not yet packed.
    fn forerunner(&self, phi: Value) -> Option<(Value, Loop)> {
        let home = |value: Value| self.function.values[value].block;
        let source = |&value: &Value| match &self.function.values[value].op {
            Op::Phi(_) if let Some(l) = self.cfg.headed_by(home(value)) => self.input(value, self.cfg.only_entry(l)?),
            Op::Phi(inputs) => inputs.iter().map(|input| input.1).max_by_key(|&input| self.cfg.position(home(input))),
            op => op.operands().into_iter().max_by_key(|&operand| self.cfg.position(home(operand))),
        };
        let header_of =
            |value: Value| self.as_phi_of(self.term(value), home(value)).and(self.cfg.headed_by(home(value)));
        let mut sources = std::iter::successors(source(&phi), source).take(NESTED_FIXPOINTS as usize);
        sources.find_map(|value| Some((value, header_of(value)?))).filter(|found| !self.is_packed(found.1))
    }

    fn slots(&self, l: Loop) -> Option<Rc<Slots>> {
        if let Some(known) = self.packs.by_loop.borrow().get(&l) {
            return known.clone();
        }
        self.nested(|| {
            self.packs.by_loop.borrow_mut().insert(l, None);
            let mut all = Slots { slots: Vec::new(), by_phi: FxHashMap::default() };
            for (index, layout) in packing::pack(self, l).into_iter().enumerate() {
                for &Variable { value, dimension, .. } in &layout.variables {
                    let Some(value) = value else { continue };
                    if layout.owned.contains(&value) || self.function.values[value].block != self.cfg.header(l) {
                        all.by_phi.entry(value).or_insert((index, dimension));
                    }
                }
                all.slots.push(Slot { layout, started: Cell::new(false), invariants: OnceCell::new() });
            }
            self.packs.by_loop.borrow_mut().entry(l).or_default().insert(Rc::new(all)).clone()
        })
    }

    fn nested<R>(&self, work: impl FnOnce() -> R) -> Option<R> {
        let nesting = self.packs.nesting.get();
        (nesting < NESTED_FIXPOINTS).then(|| {
            self.packs.nesting.set(nesting + 1);
            let result = work();
            self.packs.nesting.set(nesting);
            result
        })
    }

    fn solve(&self, layout: &Layout) -> FxHashMap<Block, Invariant> {
        let transfer = compile::compile(self, layout);
        let states = fixpoint::solve(&self.cfg, layout.of, &transfer, self.limits.fixpoint_passes);
        let (size, budgets_spent) = (layout.dimensions(), usize::from(states.is_none()));
        self.count(Statistics {
            packs: 1,
            pack_variables: size,
            largest_pack: size,
            budgets_spent,
            ..Default::default()
        });
        let blocks = self.cfg.blocks(layout.of).iter().copied().zip(states.unwrap_or_default());
        let kept = blocks.filter_map(|(block, state)| {
            let state = state.filter(|state| transfer.phis.contains_key(&block) && !state.is_bottom())?;
            Some((block, Invariant { state, relations: OnceCell::new() }))
        });
        kept.collect()
    }

    /// Keeps what a state says of the block's phis and of the values in scope. The pack's other variables are left
    /// over from other paths or iterations.
    fn read_out(&self, layout: &Layout, block: Block, state: &Pack) -> Vec<Constraint> {
        let mut held = vec![None; layout.dimensions()];
        for variable in layout.alive(self, block) {
            let term = variable.sum.terms()[0].0;
            let is_phi = self.as_phi_of(term, block).is_some();
            if is_phi || (self.home(term) != block && self.cfg.dominates(self.home(term), block)) {
                held[variable.dimension] = Some((&variable.sum, is_phi));
            }
        }
        let relations = state.relations().into_iter().filter_map(|relation| {
            relation.terms.iter().any(|term| held[term.0].is_some_and(|(_, is_phi)| is_phi)).then_some(())?;
            let add = |sum: Sum<Term>, &(x, c): &(usize, i128)| sum.add_scaled(held[x]?.0, c);
            let sum = relation.terms.iter().try_fold(Sum::constant(relation.constant), add)?;
            Some(Constraint { sum, kind: relation.kind })
        });
        relations.collect()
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
