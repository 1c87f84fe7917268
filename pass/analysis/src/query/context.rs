//! The facts gathered for one case of one question.
//!
//! A value of a loop has an instance in each iteration. A *frame* fixes one instance of every value of its loop, and
//! leaves the others to its parent. Within a frame a value means its latest instance, which in SSA form is the one
//! that every value computed from it has seen. An *atom* is a term in a frame, and is one variable of the simplex.
//!
//! Facts are added only for code that is known to have run, and flags only for values known not to be poison, so
//! nothing is stated about an atom until the case at hand reaches it.

use cranelift_entity::{PrimaryMap, entity_impl};
use octalias_domains::Interval;

use super::Analysis;
use super::arithmetic::Name;
use super::arrivals::Arrival;
use super::budget::Budget;
use super::conditions::Point;
use super::induction::Lemma;
use super::phis::Scaled;
use super::products::Product;
use super::search::{Cases, Choice, Row};
use super::simplex::{Reasons, Simplex, Var};
use crate::invariants::bloom::SourceFilter;
use crate::invariants::guards::Guard;
use crate::invariants::linear::Lineariser;
use crate::ir::cfg::Loop;
use crate::ir::{Block, Op, Signedness, Sum, Table, Term, Value};
use crate::tuning::DEFINED_ATOMS;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Frame(u32);
entity_impl!(Frame);

impl Frame {
    /// The frame of every value that no other frame claims.
    pub const OUTERMOST: Self = Self(0);
}

/// One execution of a block.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Site {
    pub frame: Frame,
    pub block: Block,
}

impl Site {
    pub fn outermost(block: Block) -> Self {
        Self { frame: Frame::OUTERMOST, block }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Atom {
    pub term: Term,
    pub frame: Frame,
    pub var: Var,
    /// Where it was reached, whether it is known not to be poison, and the cases that both depend on.
    pub site: Site,
    pub defined: bool,
    pub reasons: Reasons,
}

#[derive(Clone)]
pub(super) struct Context<'a, 'f> {
    pub analysis: &'a Analysis<'f>,
    pub budget: &'a Budget,
    pub simplex: Simplex,
    /// The cases that the facts now being added depend on.
    pub reasons: Reasons,
    /// The loop and the parent of each frame.
    frames: PrimaryMap<Frame, Option<(Loop, Frame)>>,
    pub atoms: Vec<Atom>,
    /// The atoms whose definitions are still to be added, from `next_pending` on.
    pending: Vec<Atom>,
    next_pending: usize,
    /// Of all the atoms together.
    pub filter: SourceFilter,
    /// Of the conditions that have chosen the way into a merge.
    pub branched: SourceFilter,
    pub points: Vec<Point>,
    pub guards: Vec<(Guard, Frame)>,
    /// Constraints that enter the simplex only once a solution breaks them.
    pub deferred: Vec<(Row, Reasons)>,
    pub congruences: Vec<(Var, i128, Interval, Reasons)>,
    pub cases: Vec<Cases>,
    pub choices: Vec<Choice>,
    pub arrivals: Vec<Arrival>,
    /// Lemmas whose values are not yet known to be free of poison, each with one of its phis.
    pub lemmas: Vec<(Lemma, Atom)>,
    pub products: Vec<Product>,
    pub scaled: Vec<Scaled>,
    pub names: Vec<(Name, Var)>,
    pub lookups: Vec<(Table, Sum<Var>, Var, Reasons)>,
}

impl<'a, 'f> Context<'a, 'f> {
    pub fn new(analysis: &'a Analysis<'f>, budget: &'a Budget) -> Self {
        Self {
            analysis,
            budget,
            simplex: Simplex::default(),
            reasons: 0,
            frames: [None].into_iter().collect(),
            atoms: Vec::new(),
            pending: Vec::new(),
            next_pending: 0,
            filter: SourceFilter::EMPTY,
            branched: SourceFilter::EMPTY,
            points: Vec::new(),
            guards: Vec::new(),
            deferred: Vec::new(),
            congruences: Vec::new(),
            cases: Vec::new(),
            choices: Vec::new(),
            arrivals: Vec::new(),
            lemmas: Vec::new(),
            products: Vec::new(),
            scaled: Vec::new(),
            names: Vec::new(),
            lookups: Vec::new(),
        }
    }

    /// A frame for another iteration of the run of `l` that `within` sees.
    pub fn iteration_of(&mut self, l: Loop, within: Frame) -> Frame {
        self.frames.push(Some((l, within)))
    }

    /// The frame that fixes the values of `block` for `frame`.
    pub fn owner(&self, mut frame: Frame, block: Block) -> Frame {
        while let Some((_, parent)) = self.frames[frame].filter(|&(l, _)| !self.analysis.cfg.contains(l, block)) {
            frame = parent;
        }
        frame
    }

    pub fn find(&self, term: Term, frame: Frame) -> Option<&Atom> {
        let frame = self.owner(frame, self.analysis.home(term));
        self.atoms.iter().find(|atom| atom.term == term && atom.frame == frame)
    }

    /// The cases that it depends on, if a term is known not to be poison at `site`, or if that cannot matter.
    pub fn reasons_defined(&self, term: Term, site: Site) -> Option<Reasons> {
        let Term::Value(value, _) = term else { return Some(0) };
        let is_opaque = matches!(self.analysis.function.values[value].op, Op::Opaque(_));
        let found = self.find(term, site.frame).filter(|atom| atom.defined).map(|atom| atom.reasons);
        if is_opaque || self.analysis.is_defined(value, site.block) { Some(0) } else { found }
    }

    /// The variable of a term as `site` sees it.
    pub fn atom(&mut self, term: Term, site: Site, defined: bool) -> Var {
        let frame = self.owner(site.frame, self.analysis.home(term));
        let defined = defined || matches!(term, Term::Value(value, _) if self.analysis.is_defined(value, site.block));
        let known = self.atoms.iter().position(|atom| atom.term == term && atom.frame == frame);
        let before = known.map(|index| self.atoms[index]);
        let var = before.map_or_else(|| self.simplex.variable(), |atom| atom.var);
        if before.is_none_or(|atom| atom.site.block != site.block) {
            let range = match term {
                Term::Value(value, reading) => {
                    self.filter |= self.analysis.usage.filter(value);
                    self.analysis.range(value, site.block).range(reading)
                }
                Term::Iteration(_) => Interval::at_least(0),
            };
            self.constrain(&Sum::variable(var), range);
        }
        if before.is_none_or(|atom| defined && !atom.defined) {
            let atom = Atom { term, frame, var, site, defined, reasons: self.reasons };
            match known {
                Some(index) => self.atoms[index] = atom,
                None => self.atoms.push(atom),
            }
            match self.pending[self.next_pending..].iter_mut().find(|other| other.var == var) {
                Some(weaker) => *weaker = atom,
                None => self.pending.push(atom),
            }
        }
        var
    }

    /// A sum over atoms for one over terms. Coefficients carry over, so this cannot overflow.
    pub fn import(&mut self, sum: &Sum<Term>, site: Site, defined: bool) -> Sum<Var> {
        sum.rename(|term| self.atom(term, site, defined))
    }

    /// Runs a lineariser at `site`, and keeps the facts that it comes across.
    pub fn linearise<R>(&mut self, site: Site, defined: bool, run: impl FnOnce(&mut Lineariser) -> R) -> R {
        let mut lineariser = self.analysis.lineariser(site.block);
        let result = run(&mut lineariser);
        for (sum, within) in lineariser.facts {
            let sum = self.import(&sum, site, defined);
            self.defer(sum, within);
        }
        result
    }

    /// The number that a value is at `site`.
    pub fn read(&mut self, value: Value, reading: Signedness, site: Site, defined: bool) -> Sum<Var> {
        let form = self.linearise(site, defined, |lineariser| lineariser.exact(value, reading, defined));
        self.import(&form.sum, site, defined)
    }

    /// As [`Self::import`], for a sum whose terms have not been expanded.
    pub fn read_sum(&mut self, sum: &Sum<Term>, site: Site, defined: bool) -> Option<Sum<Var>> {
        sum.terms().iter().try_fold(Sum::constant(sum.constant), |total, &(term, c)| {
            let part = match term {
                Term::Value(value, reading) => self.read(value, reading, site, defined),
                Term::Iteration(_) => Sum::variable(self.atom(term, site, false)),
            };
            total.add_scaled(&part, c.into())
        })
    }

    pub fn constrain(&mut self, sum: &Sum<Var>, within: Interval) {
        self.simplex.constrain(sum, within, self.reasons);
    }

    /// Requires `a - b` to lie in an interval. A fact whose numbers overflow is left out.
    pub fn relate(&mut self, a: &Sum<Var>, b: &Sum<Var>, within: Interval) {
        a.minus(b).inspect(|gap| self.constrain(gap, within));
    }

    /// Adds a fact that is seldom needed.
    pub fn defer(&mut self, sum: Sum<Var>, within: Interval) {
        match sum.terms() {
            [] | [_] => self.constrain(&sum, within),
            _ => self.deferred.push(((sum, within), self.reasons)),
        }
    }

    /// Adds the definitions of all atoms and the guards on them, and so on for the atoms that those bring.
    pub fn saturate(&mut self) {
        let reasons = self.reasons;
        loop {
            while let Some(&atom) = self.pending.get(self.next_pending).filter(|_| self.next_pending < DEFINED_ATOMS) {
                self.next_pending += 1;
                self.reasons = atom.reasons;
                self.budget.spend(4);
                self.define(atom);
            }
            if self.next_pending >= DEFINED_ATOMS || !(self.apply_lemmas() || self.draw_guards()) {
                break;
            }
        }
        self.reasons = reasons;
    }
}
