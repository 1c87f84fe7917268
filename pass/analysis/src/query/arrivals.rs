//! The split on the edge by which a block was entered, which gives its phis their values.
//!
//! Entering a header by a back edge opens a frame for the previous iteration. That one step back is what brings the
//! test at the bottom of a rotated loop to bear on its top.

use std::ops::RangeInclusive;

use octalias_domains::Interval;

use super::context::{Atom, Context, Frame, Site};
use super::simplex::{Reasons, Var};
use crate::invariants::bloom::SourceFilter;
use crate::ir::cfg::Loop;
use crate::ir::{Block, Op, Predicate, Sum, Term, Terminator, Value};
use crate::tuning::{EDGES_SPLIT, JOINS_SEARCHED, RANGE_GUARDS};

/// Why the way into a block matters, by falling promise.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Interest {
    /// It decides the value of a phi.
    Merge,
    /// It tells the first iteration from the others.
    Header,
    /// Only the conditions on the way may matter.
    Path,
    /// It is the header of an iteration that was itself reached by a step back.
    None,
}

/// One entry into a block.
#[derive(Clone, Copy)]
pub(super) struct Arrival {
    pub site: Site,
    pub interest: Interest,
    pub reasons: Reasons,
    /// The predecessor, in the cases where it is settled.
    pub from: Option<Site>,
}

impl Context<'_, '_> {
    pub fn define_phi(&mut self, atom: Atom, phi: Value) {
        let cfg = &self.analysis.cfg;
        let site = Site { frame: atom.frame, block: self.analysis.function.values[phi].block };
        let cycle = cfg.headed_by(site.block);
        self.assume_invariants(atom, phi);
        self.assume_web_bounds(atom, phi);
        if !self.analysis.cache.webs.borrow().follows(phi) {
            return;
        }
        if let Some(l) = cycle {
            if !cfg.is_natural(l) {
                return;
            }
            self.assume_closed_form(atom, phi, l);
            let lemmas = self.analysis.cache.lemmas.borrow();
            // A lemma waits with the first of its phis to be reached.
            for lemma in lemmas.of(l).filter(|lemma| lemma.terms(self.analysis).any(|term| term == atom.term)) {
                if !self.lemmas.iter().any(|waiting| waiting.0 == *lemma && waiting.1.frame == atom.frame) {
                    self.lemmas.push((lemma.clone(), atom));
                }
            }
        }
        let index = self.expect(site, if cycle.is_some() { Interest::Header } else { Interest::Merge });
        self.follow(self.arrivals[index], atom);
    }

    /// Notes the joins above a site, in case their edges carry conditions that no single guard does.
    pub fn expect_merges(&mut self, site: Site) {
        let cfg = &self.analysis.cfg;
        let above = std::iter::successors(Some(site.block), |&block| cfg.idom(block)).take(JOINS_SEARCHED);
        for block in above.filter(|&block| cfg.predecessors(block).len() > 1 && cfg.headed_by(block).is_none()) {
            self.expect(Site { frame: self.owner(site.frame, block), block }, Interest::Path);
        }
    }

    /// The open arrival of the greatest of these interests.
    pub fn open_arrival(&self, wanted: RangeInclusive<Interest>) -> Option<usize> {
        let (analysis, cfg) = (self.analysis, &self.analysis.cfg);
        let bears = |from: Block, to: Block| {
            let tested = match analysis.function.blocks[from].terminator {
                Terminator::Branch(value, ..) | Terminator::Switch { value, .. } => analysis.usage.filter(value),
                Terminator::Goto(_) => SourceFilter::EMPTY,
            };
            let passed = analysis.guards.at(from).take_while(|guard| !cfg.dominates(guard.1.block, to)).take(4);
            passed.fold(tested, |all, guard| all | guard.1.filter).meets(self.filter)
        };
        let open = self.arrivals.iter().enumerate().filter(|(_, arrival)| {
            let (block, edges) = (arrival.site.block, cfg.predecessors(arrival.site.block));
            (arrival.from.is_none() && wanted.contains(&arrival.interest) && edges.len() <= EDGES_SPLIT)
                && (arrival.interest != Interest::Path || edges.iter().all(|&from| bears(from, block)))
        });
        open.min_by_key(|(_, arrival)| arrival.interest).map(|(index, _)| index)
    }

    /// States that an arrival came from `from`.
    pub fn arrive(&mut self, index: usize, from: Block) {
        let Site { frame, block } = self.arrivals[index].site;
        let mut source = Site { frame, block: from };
        if let Some(l) = self.analysis.cfg.headed_by(block) {
            let now = self.counter(l, frame);
            if self.analysis.cfg.contains(l, from) {
                source.frame = self.iteration_of(l, frame);
                let before = self.counter(l, source.frame);
                self.relate(&now, &before, Interval::point(1));
                self.expect(Site { block, ..source }, Interest::None);
            } else {
                self.constrain(&now, Interval::ZERO);
            }
        }
        self.traverse(source, block);
        // Two branches that follow one condition go the same way, so that condition matters from the second on.
        let cfg = &self.analysis.cfg;
        let nearest = self.analysis.guards.at(from).next().filter(|guard| !cfg.dominates(guard.1.block, block));
        if let Some((_, guard)) = nearest.filter(|_| cfg.headed_by(block).is_none()) {
            let since = self.points.first().into_iter().flat_map(|point| self.analysis.guards.at(point.site.block));
            let mut since = since.take_while(|later| !cfg.dominates(later.1.block, block)).take(RANGE_GUARDS);
            let is_tested_again =
                guard.filter.meets(self.branched) || since.any(|later| later.1.filter == guard.filter);
            let seen = if is_tested_again { &mut self.filter } else { &mut self.branched };
            *seen |= guard.filter;
        }
        self.filter |= self.tag_tests(block);
        self.settle_arrival(Site { frame, block }, source);
    }

    /// The conditions between a merge and the question that tell by a constant which way the merge was entered.
    ///
    /// ```text
    /// tag = phi [0, none], [1, some];   payload = phi [undef, none], [x, some];   if (tag != 0) use(payload);
    /// ```
    fn tag_tests(&self, merge: Block) -> SourceFilter {
        let (analysis, ir) = (self.analysis, self.analysis.function);
        let is_constant = |value: Value| matches!(ir.values[value].op, Op::Const(_));
        let is_tag = |tested: Value| {
            let tag = &ir.values[match ir.values[tested].op {
                Op::Compare(Predicate::Eq | Predicate::Ne, _, a, b) if is_constant(b) => a,
                _ => ir.before_casts(tested),
            }];
            tag.block == merge && matches!(&tag.op, Op::Phi(inputs) if inputs.iter().any(|input| is_constant(input.1)))
        };
        let guards = self.points.first().into_iter().flat_map(|point| analysis.guards.at(point.site.block));
        let since = guards.take_while(|guard| analysis.cfg.dominates(merge, guard.1.block)).take(RANGE_GUARDS);
        since.filter(|guard| is_tag(guard.1.test.value())).fold(SourceFilter::EMPTY, |all, guard| all | guard.1.filter)
    }

    /// States that `site` was entered from `source`, and gives its phis their values.
    pub fn settle_arrival(&mut self, site: Site, source: Site) {
        let index = self.expect(site, Interest::Merge);
        self.arrivals[index] = Arrival { from: Some(source), reasons: self.reasons, ..self.arrivals[index] };
        for atom in self.atoms.clone().into_iter().filter(|atom| atom.frame == site.frame) {
            self.follow(self.arrivals[index], atom);
        }
    }

    /// How many iterations of `l` came before the one that `frame` sees.
    pub fn counter(&mut self, l: Loop, frame: Frame) -> Sum<Var> {
        Sum::variable(self.atom(Term::Iteration(l), Site { frame, block: self.analysis.cfg.header(l) }, false))
    }

    fn expect(&mut self, site: Site, interest: Interest) -> usize {
        let Some(index) = self.arrivals.iter().position(|arrival| arrival.site == site) else {
            self.arrivals.push(Arrival { site, interest, reasons: self.reasons, from: None });
            return self.arrivals.len() - 1;
        };
        if self.arrivals[index].interest == Interest::Path {
            self.arrivals[index].interest = interest;
        }
        index
    }

    /// Gives an atom its value, if it is a phi of a block whose arrival is settled.
    fn follow(&mut self, arrival: Arrival, atom: Atom) {
        let (Some(from), Some(phi)) = (arrival.from, self.analysis.as_phi_of(atom.term, arrival.site.block)) else {
            return;
        };
        let reasons = std::mem::replace(&mut self.reasons, arrival.reasons | atom.reasons);
        self.analysis.input(phi, from.block).inspect(|&input| self.bind(atom, input, from));
        self.reasons = reasons;
    }
}
