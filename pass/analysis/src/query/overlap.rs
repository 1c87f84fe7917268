//! Whether two executions of accesses can touch the same byte.
//!
//! Each execution gets frames of its own for the loops in which it may be in another iteration than the other one.
//! Two iterations of one loop are linked by their counters, and by the phis that move in one direction only.

use octalias_domains::{Interval, Lattice};

use super::budget::Budget;
use super::context::{Context, Frame, Site};
use super::simplex::{UNIT, Var};
use super::{Analysis, Answer};
use crate::ir::Signedness::{Signed, Unsigned};
use crate::ir::cfg::Loop;
use crate::ir::{Access, Block, Function, Op, Predicate, Sum, Term, Terminator, Value};
use crate::tuning::LOOP_BOUND_DEPTH;

/// Which executions of two accesses a question is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum When {
    /// Those in one iteration of the innermost loop around both.
    Together,
    /// Those in two different iterations of one run of the loop, in either order.
    Carried(Loop),
    /// Those in one iteration of the loop, and in any iterations of the loops inside it.
    Iteration(Loop),
    /// Those in one run of the loop.
    Run(Loop),
    /// Those that follow one execution of the block: the entry of the function, say.
    Call(Block),
}

/// How two executions are placed: in one iteration of every loop around `shared`, or, with `carried`, the first in an
/// earlier iteration of the loop that `shared` heads.
#[derive(Clone, Copy)]
struct Placement {
    shared: Block,
    carried: Option<Loop>,
}

impl Analysis<'_> {
    /// Whether no two such executions of the accesses overlap. If they are one access, each overlaps itself.
    pub fn disjoint(&self, a: Access, b: Access, when: When) -> Answer {
        let cfg = &self.cfg;
        let [from, to] = [a, b].map(|access| self.function.accesses[access].block);
        if !cfg.is_reachable(from) || !cfg.is_reachable(to) {
            return Answer::Proved;
        }
        let common: Vec<_> = cfg.enclosing(from).filter(|&l| cfg.contains(l, to)).collect();
        let inside = |outer: Block| common.iter().copied().take_while(move |&l| !cfg.contains(l, outer));
        let (carriers, shared): (Vec<_>, _) = match when {
            When::Together => (Vec::new(), Some(Function::ENTRY)),
            When::Carried(l) => (vec![l], None),
            When::Iteration(l) => (inside(cfg.header(l)).collect(), Some(cfg.header(l))),
            When::Run(l) => (inside(cfg.header(l)).chain([l]).collect(), Some(cfg.header(l))),
            When::Call(root) => (inside(root).collect(), Some(root)),
        };
        // The deepest place that both executions share: the innermost loop around both, unless `shared` is deeper.
        let deepest = |shared: Block| match common.first() {
            Some(&l) if !cfg.contains(l, shared) => cfg.header(l),
            _ => shared,
        };
        self.ask(from, |budget| {
            let apart = |a, b, placement| {
                self.refutes(budget, self.limits.induction_depth.min(1), (&[], from), &|context| {
                    let sites = context.place([a, b], placement);
                    context.overlap([a, b], sites, true);
                    context.link(placement, sites);
                })
            };
            let symmetric = a == b || self.is_twin(a, b);
            shared.is_none_or(|shared| apart(a, b, Placement { shared: deepest(shared), carried: None }))
                && carriers.iter().all(|&l| {
                    let placement = Placement { shared: cfg.header(l), carried: Some(l) };
                    cfg.is_natural(l) && apart(a, b, placement) && (symmetric || apart(b, a, placement))
                })
        })
    }

    /// Whether the second access never overlaps what the first did in an earlier iteration of the natural loop
    /// `carrier`. With `distances`, only executions count that are so many iterations apart in a loop around both:
    /// the carrier, or a natural loop inside it.
    pub(crate) fn never_carried(
        &self,
        pair: [Access; 2],
        carrier: Loop,
        distances: Option<(Loop, Interval)>,
    ) -> Answer {
        let from = self.function.accesses[pair[0]].block;
        self.ask(from, |budget| {
            self.refutes(budget, self.limits.induction_depth.min(1), (&[], from), &|context| {
                let gap = context.carry(pair, carrier, distances.map(|it| it.0));
                gap.zip(distances).inspect(|(gap, (_, within))| context.constrain(gap, *within));
            })
        })
    }

    /// A guess at how many iterations of `l` lie between two executions that [`Self::never_carried`] leaves possible.
    pub(crate) fn some_distance(&self, pair: [Access; 2], carrier: Loop, l: Loop) -> Option<i64> {
        let budget = Budget::new(self.limits.solver_steps);
        let mut context = Context::new(self, &budget);
        let gap = context.carry(pair, carrier, Some(l))?;
        (context.counterexample()?.simplex.estimate(&gap) / UNIT).try_into().ok()
    }

    /// A number of iterations after which `b` is sure to overlap `a`, in a loop that runs that long.
    pub fn conflict(&self, a: Access, b: Access, l: Loop) -> Option<u32> {
        let cfg = &self.cfg;
        let every_time = |access: Access| {
            let block = self.function.accesses[access].block;
            cfg.innermost(block) == Some(l) && cfg.latches(l).all(|latch| cfg.dominates(block, latch))
        };
        // A test that is not modelled, such as one of floats, may well end the loop in its first iteration.
        let is_blind = |&block: &Block| {
            let Terminator::Branch(bit, ..) = self.function.blocks[block].terminator else { return false };
            cfg.is_exiting(l, block) && matches!(self.function.values[bit].op, Op::Opaque(_))
        };
        if !cfg.is_natural(l) || !every_time(a) || !every_time(b) || cfg.blocks(l).iter().any(is_blind) {
            return None;
        }
        let budget = Budget::new(self.limits.solver_steps);
        let placement = Placement { shared: cfg.header(l), carried: Some(l) };
        let search = |distance: Option<u32>, overlapping: bool| {
            let mut context = Context::new(self, &budget);
            let sites = context.place([a, b], placement);
            context.overlap([a, b], sites, overlapping);
            let gap = context.counter(l, sites[1].frame).minus(&context.counter(l, sites[0].frame))?;
            distance.inspect(|&distance| context.constrain(&gap, Interval::point(distance.into())));
            if let (Some(1), Some(latch)) = (distance, self.cfg.only_latch(l)) {
                context.settle_arrival(Site { block: cfg.header(l), ..sites[1] }, Site { block: latch, ..sites[0] });
            }
            context.counterexample().map(|example| example.simplex.estimate(&gap) / UNIT)
        };
        let found = u32::try_from(search(None, true)?).unwrap_or(1);
        // The iterations between the two are not looked at, and a second exit, or a counter that wraps, may end
        // the loop in one of them. So may a test of anything but counters, such as `bits != 0` with `bits >>= 8`.
        let wraps = |&phi: &Value| self.progression(phi, true).is_some_and(|progression| !progression.exact);
        let is_counter =
            |value: &&Value| matches!(self.function.values[**value].op, Op::Phi(_)) && self.usage.steers(**value);
        let may_skip = cfg.exits(l).count() <= 1
            && cfg.blocks(l).iter().all(|&block| !cfg.is_exiting(l, block) || self.tests_counters(block, l))
            && !self.usage.values(cfg.header(l)).iter().filter(is_counter).any(wraps);
        let mut distances = [1].into_iter().chain(may_skip.then_some(found));
        distances.find(|&d| search(Some(d), true).is_some() && !budget.is_spent() && search(Some(d), false).is_none())
    }

    /// Whether a block ends in a comparison of sums of a loop's counters and of values that the loop does not compute.
    /// A load counts as such a value if it is compared with a counter.
    fn tests_counters(&self, block: Block, l: Loop) -> bool {
        let Terminator::Branch(bit, ..) = self.function.blocks[block].terminator else { return false };
        let Op::Compare(predicate, _, a, b) = self.function.values[bit].op else { return false };
        let reading = match predicate {
            Predicate::Lt(reading) | Predicate::Le(reading) => reading,
            Predicate::Eq | Predicate::Ne => Signed,
        };
        let sums = [a, b].map(|side| self.unwrapped(&self.expand(side, reading, block), block));
        let values = sums.iter().flat_map(|sum| sum.terms()).filter_map(|term| match term.0 {
            Term::Value(value, _) => Some(value),
            Term::Iteration(_) => None,
        });
        let (counters, others): (Vec<_>, Vec<_>) =
            values.partition(|&value| self.recurrence(value).is_some_and(|recurrence| recurrence.of == l));
        !counters.is_empty() && others.into_iter().all(|value| !self.varies(value, l, LOOP_BOUND_DEPTH))
    }

    /// Whether a value may be computed from a phi of a loop.
    fn varies(&self, value: Value, l: Loop, depth: u32) -> bool {
        let data = &self.function.values[value];
        self.cfg.contains(l, data.block)
            && (depth == 0
                || matches!(data.op, Op::Phi(_))
                || data.op.operands().into_iter().any(|operand| self.varies(operand, l, depth - 1)))
    }

    /// The alignment of an access, if its address is a pointer moved by whole multiples of it, or else 1. Programs that
    /// break their word here do exist, and work on most machines.
    fn alignment(&self, access: Access) -> i128 {
        let data = &self.function.accesses[access];
        let unit = i128::from(data.alignment);
        let is_whole = |sum: &Sum<Term>| sum.constant % unit == 0 && i128::from(sum.content()) % unit == 0;
        let address = self.lineariser(data.block).modular(data.address, Unsigned, true).sum;
        let Some(&(base @ Term::Value(pointer, _), _)) = address.terms().iter().find(|term| term.1 == 1) else {
            return 1;
        };
        let steps_whole = match self.function.values[pointer].op {
            Op::Opaque(_) => true,
            _ => self.recurrence(pointer).is_some_and(|recurrence| is_whole(&recurrence.step)),
        };
        if steps_whole && is_whole(&address.without(base)) { unit } else { 1 }
    }

    /// Whether two accesses touch the same bytes in the same block.
    fn is_twin(&self, a: Access, b: Access) -> bool {
        let [a, b] = [a, b].map(|access| &self.function.accesses[access]);
        (a.block, a.address, a.size, a.object) == (b.block, b.address, b.size, b.object)
    }
}

impl Context<'_, '_> {
    /// States that the second access overlaps what the first did in an earlier iteration of `carrier`. Gives its
    /// iteration of `measured` less that of the first.
    fn carry(&mut self, accesses: [Access; 2], carrier: Loop, measured: Option<Loop>) -> Option<Sum<Var>> {
        let placement = Placement { shared: self.analysis.cfg.header(carrier), carried: Some(carrier) };
        let sites = self.place(accesses, placement);
        self.overlap(accesses, sites, true);
        self.link(placement, sites);
        let l = measured?;
        self.counter(l, sites[1].frame).minus(&self.counter(l, sites[0].frame))
    }

    /// States that both accesses run, and gives their sites.
    fn place(&mut self, accesses: [Access; 2], placement: Placement) -> [Site; 2] {
        let (analysis, cfg) = (self.analysis, &self.analysis.cfg);
        let iterations =
            [(); 2].map(|()| placement.carried.map_or(Frame::OUTERMOST, |l| self.iteration_of(l, Frame::OUTERMOST)));
        let sites = [0, 1].map(|i| {
            let block = analysis.function.accesses[accesses[i]].block;
            let Some(own) = cfg.enclosing(block).take_while(|&l| !cfg.contains(l, placement.shared)).last() else {
                return Site { frame: iterations[i], block };
            };
            // The enclosing frame sees the last iteration of the loop.
            let frame = self.iteration_of(own, iterations[i]);
            if cfg.is_natural(own) {
                let [last, this] = [iterations[i], frame].map(|frame| self.counter(own, frame));
                // Where every exit comes ahead of the access, the iteration that leaves is a later one.
                let leaves = |&from: &Block| cfg.is_exiting(own, from);
                let is_ahead =
                    |from: Block| cfg.innermost(from) == Some(own) && cfg.position(from) < cfg.position(block);
                let goes_round = cfg.blocks(own).iter().copied().filter(leaves).all(is_ahead);
                self.relate(&last, &this, Interval::at_least(goes_round.into()));
            }
            Site { frame, block }
        });
        sites.into_iter().for_each(|site| self.observe(site));
        if let Some(l) = placement.carried {
            let [earlier, later] = iterations.map(|frame| self.counter(l, frame));
            self.relate(&later, &earlier, Interval::at_least(1));
            if let Some(latch) = analysis.cfg.only_latch(l) {
                self.traverse(Site { frame: iterations[0], block: latch }, cfg.header(l));
            }
        }
        sites
    }

    /// States that the accesses have a byte in common, or that they have none.
    fn overlap(&mut self, accesses: [Access; 2], sites: [Site; 2], overlapping: bool) -> Option<()> {
        let data = accesses.map(|access| &self.analysis.function.accesses[access]);
        let sizes = [0, 1].map(|i| self.read(data[i].size, Unsigned, sites[i], true));
        // An access of no bytes overlaps nothing; any other has an address that is not poison.
        let defined = overlapping || sizes.iter().all(|size| size.as_constant().is_some_and(|size| size > 0));
        let distance = self.distance(accesses, sites, defined)?;
        // Aligned addresses are a multiple of the alignment apart, so they overlap by a whole one.
        let unit = if overlapping {
            self.analysis.alignment(accesses[0]).min(self.analysis.alignment(accesses[1]))
        } else {
            1
        };
        let slack = |size: &Sum<Var>| size.as_constant().map_or(0, |size| (size - 1).rem_euclid(unit));
        let gaps = [
            distance.plus(&sizes[0])?.offset(-slack(&sizes[0]))?,
            sizes[1].minus(&distance)?.offset(-slack(&sizes[1]))?,
        ];
        let rows = gaps.into_iter().chain(sizes);
        if !overlapping {
            self.either(rows.map(|sum| [(sum, Interval::at_most(0))].into()));
            return Some(());
        }
        rows.for_each(|sum| self.constrain(&sum, Interval::at_least(1)));
        if let [Some(first), Some(second)] = data.map(|data| data.object) {
            let objects = [self.read(first, Unsigned, sites[0], false), self.read(second, Unsigned, sites[1], false)];
            self.relate(&objects[0], &objects[1], Interval::ZERO);
        }
        Some(())
    }

    /// The first address less the second. Offsets that may have wrapped still give it modulo 2^width.
    fn distance(&mut self, accesses: [Access; 2], sites: [Site; 2], defined: bool) -> Option<Sum<Var>> {
        let function = self.analysis.function;
        let addresses = accesses.map(|access| function.accesses[access].address);
        let width = function.values[addresses[0]].width;
        (function.values[addresses[1]].width == width).then_some(())?;
        let forms = [0, 1].map(|i| self.linearise(sites[i], defined, |at| at.modular(addresses[i], Unsigned, defined)));
        let [first, second] = [0, 1].map(|i| self.import(&forms[i].sum, sites[i], defined));
        let distance = first.minus(&second)?;
        let (bounds, _) = self.simplex.bounds(&distance);
        if forms.iter().all(|form| form.bounds.leq(&Unsigned.range(width))) {
            return Some(distance);
        }
        // No object takes half of the address space, so accesses that overlap are a signed distance apart.
        let wrapped = Sum::variable(self.simplex.variable());
        self.constrain(&wrapped, Signed.range(width));
        self.wrap(&wrapped, &distance, bounds, Signed, width);
        Some(wrapped)
    }

    /// Orders the values that phis which only rise, or only fall, have in two iterations.
    fn link(&mut self, placement: Placement, sites: [Site; 2]) {
        let (Some(l), analysis) = (placement.carried, self.analysis) else { return };
        let header = analysis.cfg.header(l);
        let [earlier, later] = sites.map(|site| self.owner(site.frame, header));
        self.saturate();
        for atom in self.atoms.clone().into_iter().filter(|atom| atom.frame == later) {
            let (Some(phi), Term::Value(_, reading)) = (analysis.as_phi_of(atom.term, header), atom.term) else {
                continue;
            };
            if analysis.is_plain_counter(phi, atom.defined) || !analysis.usage.steers(phi) {
                continue;
            }
            let defined = atom.defined && analysis.keeps_poison(phi, l);
            let Some(sign) = analysis.direction(self.budget, phi, l, defined) else { continue };
            // The value that the earlier iteration hands on is the closest to the later one's.
            let (bound, block) = analysis
                .cfg
                .only_latch(l)
                .and_then(|latch| Some((analysis.input(phi, latch)?, latch)))
                .unwrap_or((phi, header));
            let bound = self.read(bound, reading, Site { frame: earlier, block }, defined);
            self.relate(&Sum::variable(atom.var), &bound, Interval::at_least(0) * Interval::point(sign));
        }
    }
}
