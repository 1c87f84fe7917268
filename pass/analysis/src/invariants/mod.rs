//! What holds in one function without a search.
//!
//! The dominating conditions (`guards`), a range for each value (`ranges`), values as linear expressions (`linear`),
//! and for the phis of each loop a few packs in octagons with disequalities (`packs`). These call on each other lazily.
//! What does not hold is shown by `simulation`.

pub(crate) mod bloom;
pub(crate) mod guards;
pub(crate) mod linear;
mod packs;
pub(crate) mod ranges;
mod simulation;
mod usage;

use std::cell::{Cell, RefCell};
use std::ops::AddAssign;

use octalias_domains::Interval;
use rustc_hash::FxHashMap;

use self::guards::{Guards, Tests};
pub use self::linear::Recurrence;
use self::linear::{Progression, Tails};
use self::packs::Packs;
use self::ranges::Sweep;
use self::simulation::Simulation;
use self::usage::Usage;
use crate::config::{Config, Limits};
use crate::ir::cfg::{Cfg, Loop};
use crate::ir::{Block, Function, Op, Signedness, Term, Value, Word};

/// Building it takes linear time; the rest is done when a question needs it.
pub struct Invariants<'f> {
    pub(crate) function: &'f Function,
    pub(crate) config: Config,
    pub(crate) limits: Limits,
    pub(crate) cfg: Cfg,
    pub(crate) usage: Usage,
    pub(crate) guards: Guards,
    pub(crate) sweep: Sweep,
    /// Each with the depth to which it was computed.
    pub(crate) ranges: RefCell<FxHashMap<(Value, Block), (u8, Word)>>,
    pub(crate) progressions: RefCell<FxHashMap<(Value, bool), Option<Progression>>>,
    pub(crate) strides: RefCell<FxHashMap<Value, Option<Interval>>>,
    pub(crate) geometric: RefCell<FxHashMap<(Value, bool), Option<Tails>>>,
    pub(crate) packs: Packs,
    simulation: RefCell<Option<Simulation>>,
    statistics: Cell<Statistics>,
}

impl<'f> Invariants<'f> {
    pub fn new(function: &'f Function, config: Config) -> Self {
        let cfg = Cfg::new(function);
        let usage = Usage::new(function, &cfg);
        let guards = Guards::new(function, &cfg, &usage);
        let sweep = Sweep::new(function, &config, &cfg, &usage, &guards);
        Self {
            function,
            config,
            limits: config.effort.limits(),
            cfg,
            usage,
            guards,
            sweep,
            ranges: RefCell::default(),
            progressions: RefCell::default(),
            strides: RefCell::default(),
            geometric: RefCell::default(),
            packs: Packs::default(),
            simulation: RefCell::default(),
            statistics: Cell::default(),
        }
    }

    pub fn function(&self) -> &'f Function {
        self.function
    }

    pub fn cfg(&self) -> &Cfg {
        &self.cfg
    }

    pub fn statistics(&self) -> Statistics {
        self.statistics.get()
    }

    pub(crate) fn count(&self, more: Statistics) {
        let mut statistics = self.statistics.get();
        statistics += more;
        self.statistics.set(statistics);
    }

    pub(crate) fn reading(&self, value: Value) -> Signedness {
        self.usage.reading(self.function, value)
    }

    /// The value as a term, under its own reading.
    pub(crate) fn term(&self, value: Value) -> Term {
        Term::Value(value, self.reading(value))
    }

    pub(crate) fn is_defined(&self, value: Value, at: Block) -> bool {
        self.usage.is_defined(&self.cfg, value, at)
    }

    /// Whether `value` has been computed whenever `at` has run.
    pub(crate) fn is_available(&self, value: Value, at: Block) -> bool {
        self.cfg.dominates(self.function.values[value].block, at)
    }

    /// The block in which a term gets its value.
    pub(crate) fn home(&self, term: Term) -> Block {
        match term {
            Term::Value(value, _) => self.function.values[value].block,
            Term::Iteration(l) => self.cfg.header(l),
        }
    }

    /// Whether a term has its value before the loop starts.
    pub(crate) fn is_invariant(&self, term: Term, l: Loop) -> bool {
        let (home, header) = (self.home(term), self.cfg.header(l));
        home != header && self.cfg.dominates(home, header)
    }

    /// The phi of `block` that a term is, under the phi's own reading.
    pub(crate) fn as_phi_of(&self, term: Term, block: Block) -> Option<Value> {
        let Term::Value(value, _) = term else { return None };
        let data = &self.function.values[value];
        (data.block == block && matches!(data.op, Op::Phi(_)) && term == self.term(value)).then_some(value)
    }

    pub(crate) fn phis(&self, block: Block) -> impl Iterator<Item = Value> {
        self.usage.values(block).iter().copied().filter(|&value| matches!(self.function.values[value].op, Op::Phi(_)))
    }

    /// What a phi takes on the edge from `from`.
    pub(crate) fn input(&self, phi: Value, from: Block) -> Option<Value> {
        let Op::Phi(inputs) = &self.function.values[phi].op else { return None };
        inputs.iter().find(|input| input.0 == from).map(|input| input.1)
    }

    pub(crate) fn tests_on(&self, from: Block, to: Block) -> Tests {
        self.guards.on_edge(self.function, &self.cfg, from, to)
    }
}

/// What an analysis has done so far.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Statistics {
    pub questions: usize,
    pub proved: usize,
    /// Questions and packs that ran out of steps.
    pub budgets_spent: usize,
    /// Packs whose fixpoint was computed.
    pub packs: usize,
    /// Their variables, in all.
    pub pack_variables: usize,
    pub largest_pack: usize,
}

impl AddAssign for Statistics {
    fn add_assign(&mut self, more: Self) {
        self.questions += more.questions;
        self.proved += more.proved;
        self.budgets_spent += more.budgets_spent;
        self.packs += more.packs;
        self.pack_variables += more.pack_variables;
        self.largest_pack = self.largest_pack.max(more.largest_pack);
    }
}
