//! The state of projecting goals onto the values that are fixed ahead of a region.
//!
//! Each goal adds tests to a log. The invariant: if all tests in the log pass, then no run of the region takes a
//! settled edge, each fixed load finds what it found ahead of the region, and no loop exceeds its bound. The proof is
//! by induction over time. Up to the first event that breaks one of these, all of them hold. So each goal may rely on
//! all the others, and on itself for earlier iterations.

use octalias_domains::{Interval, Lattice};
use rustc_hash::{FxHashMap, FxHashSet};

use super::site::{Edge, Site, Start};
use crate::ir::cfg::{Cfg, Loop};
use crate::ir::{Access, Block, Function, Op, Signedness, Value};
use crate::loops::Pair;
use crate::plan::predicate::{Atom, Draft, Fixed, Monomial, Polynomial, Step, Test};
use crate::query::Analysis;
use crate::tuning::{PROJECTION_DEPTH, PROJECTION_SHARES, PROJECTION_STEPS, SHORTEST_RUN};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Symbol {
    Fixed(Atom),
    /// How many times the current run of a loop has taken its back edge.
    Iteration(Loop),
    /// A value of the region that is no polynomial in others.
    Value(Value, Signedness),
    /// What the place of this store holds when an iteration starts, while its step is being worked out.
    Cell(Access),
}

/// A number that may change while the region runs.
pub(crate) type Moving = Polynomial<Symbol>;

pub(crate) fn lift(number: &Fixed) -> Option<Moving> {
    number.map(|atom| Some(Symbol::Fixed(atom)))
}

pub(crate) fn as_fixed(number: &Moving) -> Option<Fixed> {
    number.map(|symbol| if let Symbol::Fixed(atom) = symbol { Some(atom) } else { None })
}

/// Whether a number is not constant, and rises with each of its terms.
fn grows(number: &Fixed) -> bool {
    !number.terms().is_empty() && number.terms().iter().all(|term| term.1 > 0)
}

/// Whether a number turns negative as the sizes in it grow, as `n - n * n` does: its constant is small, and each term
/// that adds to it is a proper factor of one that takes from it.
fn is_outgrown(number: &Fixed) -> bool {
    let (gains, losses): (Vec<&(Monomial<Atom>, i64)>, Vec<_>) = number.terms().iter().partition(|term| term.1 > 0);
    let divides = |gain, loss| gain != loss && Fixed::variable(loss).is_multiple_of(&Fixed::variable(gain));
    let is_small = number.constant < i128::from(SHORTEST_RUN) * i128::from(number.content());
    is_small && !gains.is_empty() && gains.iter().all(|gain| losses.iter().any(|loss| divides(gain.0, loss.0)))
}

/// Something that holds if the steps in the log pass.
#[derive(Clone)]
pub(crate) enum Entry {
    Step(Step),
    Settled(Edge),
    /// No run of the loop takes its back edge more often than this, which is not negative.
    Turns(Loop, Moving),
    /// A phi of a header starts with what a load of the guard finds, and then takes what the region loads there.
    Reloaded,
}

/// Which executions of a block a goal is about.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Mode {
    All,
    /// The one in the first iteration of each loop.
    First,
    /// All, but with nothing shown not to wrap. The result is only a guess.
    Guess,
}

pub(crate) struct Projection<'a> {
    pub analysis: &'a Analysis<'a>,
    pub function: &'a Function,
    pub cfg: &'a Cfg,
    pub site: &'a Site<'a>,
    /// The detours that are taken to be dead. Each must end up settled.
    pub dead: &'a [Edge],
    /// The loads that are not to be fixed.
    pub banned: &'a [Access],
    blocks: FxHashSet<Block>,
    /// The blocks that can run without the dead edges.
    live: FxHashSet<Block>,
    /// For each access, its pairs with those in live blocks, in which it is the first.
    pairs: FxHashMap<Access, Vec<Pair>>,
    pub draft: Draft,
    pub log: Vec<Entry>,
    pub mode: Mode,
    /// The phis and the counters in memory whose steps are being worked out. Each stands for itself meanwhile.
    pub open_phis: Vec<Value>,
    pub open_cells: Vec<Access>,
    /// Likewise the loops whose bounds are, and the loads that are being fixed.
    pub open_loops: Vec<Loop>,
    pub open_loads: Vec<Access>,
    /// The row pointer that the guard is going through the values of, and the atom for it.
    pub scanned: Option<(Value, Fixed)>,
    /// The row pointers that the guard has measured, each with the least and the greatest of its values.
    pub spanned: Vec<(Value, [Fixed; 2])>,
    steps: u32,
    depth: u32,
}

impl<'a> Projection<'a> {
    pub fn new(analysis: &'a Analysis<'a>, site: &'a Site<'a>, dead: &'a [Edge], banned: &'a [Access]) -> Self {
        let (cfg, blocks) = (analysis.cfg(), FxHashSet::from_iter(site.region.blocks.iter().copied()));
        let (mut live, mut open) = (FxHashSet::default(), vec![site.region.blocks[0]]);
        while let Some(from) = open.pop() {
            if live.insert(from) {
                open.extend(
                    cfg.successors(from).iter().filter(|&&to| blocks.contains(&to) && !dead.contains(&(from, to))),
                );
            }
        }
        let mut pairs: FxHashMap<Access, Vec<Pair>> = FxHashMap::default();
        let turned = |&pair: &Pair| [pair, Pair { first: pair.second, second: pair.first, ..pair }];
        for pair in site.memory.pairs.iter().flat_map(turned) {
            if live.contains(&analysis.function().accesses[pair.second].block) {
                pairs.entry(pair.first).or_default().push(pair);
            }
        }
        site.budget.update(|left| left.saturating_sub(site.memory.pairs.len() as u32));
        Self {
            analysis,
            function: analysis.function(),
            cfg,
            site,
            dead,
            banned,
            blocks,
            live,
            pairs,
            draft: Draft::default(),
            log: Vec::new(),
            mode: Mode::All,
            open_phis: Vec::new(),
            open_cells: Vec::new(),
            open_loops: Vec::new(),
            open_loads: Vec::new(),
            scanned: None,
            spanned: Vec::new(),
            steps: 0,
            depth: 0,
        }
    }

    pub fn entry(&self) -> Block {
        self.site.region.blocks[0]
    }

    pub fn is_live(&self, block: Block) -> bool {
        self.live.contains(&block)
    }

    pub fn is_live_edge(&self, edge: Edge) -> bool {
        self.is_live(edge.0) && !self.dead.contains(&edge)
    }

    /// The live stores that may change what a load finds, each as the second of a pair.
    pub fn overlapping(&self, load: Access) -> impl Iterator<Item = Pair> {
        self.pairs.get(&load).into_iter().flatten().copied()
    }

    /// Whether a value is computed after the guard.
    pub fn defines(&self, value: Value) -> bool {
        let data = &self.function.values[value];
        match self.site.region.start {
            _ if data.block != self.entry() => self.blocks.contains(&data.block),
            Start::Loop => true,
            Start::Top => !matches!(data.op, Op::Phi(_)),
            Start::Branch => false,
        }
    }

    /// The loops of the region around a block, from the inside out.
    pub fn loops_around(&self, block: Block) -> impl Iterator<Item = Loop> {
        let is_inside = |&l: &Loop| self.site.region.start == Start::Loop && self.blocks.contains(&self.cfg.header(l));
        self.cfg.enclosing(block).take_while(is_inside)
    }

    /// The one live block that leads to a block of the region by other than a back edge.
    pub fn way_into(&self, block: Block) -> Option<Block> {
        let ways = self.cfg.predecessors(block).iter().copied();
        let mut ways = ways.filter(|&from| self.is_live_edge((from, block)) && !self.cfg.dominates(block, from));
        ways.next().filter(|_| ways.next().is_none() && block != self.entry())
    }

    /// Works on one goal with its share of the budget.
    pub fn goal<R>(&mut self, work: impl FnOnce(&mut Self) -> Option<R>) -> Option<R> {
        let share = PROJECTION_STEPS.min(self.site.budget.get().div_ceil(PROJECTION_SHARES));
        self.steps = share;
        let result = self.attempt(work);
        self.site.budget.update(|left| left - (share - self.steps));
        result
    }

    /// Takes one step of the budget. If the work fails, the log is as it was.
    pub fn attempt<R>(&mut self, work: impl FnOnce(&mut Self) -> Option<R>) -> Option<R> {
        self.steps = self.steps.checked_sub(1).filter(|_| self.depth < PROJECTION_DEPTH)?;
        let length = self.log.len();
        self.depth += 1;
        let result = work(self);
        self.depth -= 1;
        if result.is_none() {
            self.log.truncate(length);
        }
        result
    }

    pub fn in_mode<R>(&mut self, mode: Mode, work: impl FnOnce(&mut Self) -> Option<R>) -> Option<R> {
        let (before, open) = (std::mem::replace(&mut self.mode, mode), std::mem::take(&mut self.open_phis));
        let cells = std::mem::take(&mut self.open_cells);
        let result = self.attempt(work);
        (self.mode, self.open_phis, self.open_cells) = (before, open, cells);
        result
    }

    pub fn steps(&self) -> impl Iterator<Item = &Step> {
        self.log.iter().filter_map(|entry| if let Entry::Step(step) = entry { Some(step) } else { None })
    }

    /// The polynomials that are tested for a sign.
    pub fn signs(&self) -> impl Iterator<Item = &Fixed> {
        self.steps().filter_map(|step| if let Step::Test(Test::NonNegative(it)) = step { Some(it) } else { None })
    }

    pub fn is_settled(&self, edge: Edge) -> bool {
        self.log.iter().any(|entry| matches!(*entry, Entry::Settled(other) if other == edge))
    }

    /// Adds a test, unless it is sure to pass. It fails if the predicate could then never pass.
    pub fn test(&mut self, test: Test) -> Option<()> {
        let excess = match &test {
            Test::Indices { .. } => Interval::TOP,
            Test::NonNegative(number) if is_outgrown(number) => return None,
            Test::NonNegative(number) => {
                let reduced = |mut number: Fixed| {
                    number.divide(number.content().max(1));
                    number
                };
                let opposite = reduced(number.clone()).scale(-1)?;
                let mut others = self.signs().cloned().map(reduced);
                if others.any(|other| other.terms() == opposite.terms() && other.constant < opposite.constant) {
                    return None;
                }
                self.draft.range(number)
            }
            // Such a test fails as soon as the sizes in it are large.
            Test::NotBelow { value, bound, .. } if grows(value) && grows(&bound.minus(value)?) => return None,
            Test::Below { value, width, bound } | Test::NotBelow { value, width, bound } => {
                let value = match value.as_constant() {
                    Some(constant) => Interval::point(constant.rem_euclid(1 << width)),
                    None => Signedness::Unsigned.range(*width),
                };
                let excess = value - self.draft.range(bound);
                if matches!(test, Test::Below { .. }) { Interval::point(-1) - excess } else { excess }
            }
        };
        if excess.leq(&Interval::at_most(-1)) {
            return None;
        }
        if !excess.leq(&Interval::at_least(0)) {
            self.log.push(Entry::Step(Step::Test(test)));
        }
        Some(())
    }

    /// What is known of a number whenever a block runs, without any test.
    pub fn range(&self, number: &Moving, at: Block) -> Interval {
        number.range(|symbol| match symbol {
            Symbol::Fixed(atom) => self.draft.range_of(atom),
            Symbol::Iteration(_) => Interval::at_least(0),
            Symbol::Cell(_) => Interval::TOP,
            Symbol::Value(value, _) if self.open_phis.contains(&value) => Interval::TOP,
            Symbol::Value(value, reading) => self.analysis.swept(value, at).range(reading),
        })
    }

    /// The block in which a symbol changes.
    pub fn home(&self, symbol: Symbol) -> Option<Block> {
        match symbol {
            Symbol::Fixed(_) => None,
            Symbol::Cell(_) => Some(self.entry()),
            Symbol::Iteration(l) => Some(self.cfg.header(l)),
            Symbol::Value(value, _) => Some(self.function.values[value].block),
        }
    }

    pub fn is_invariant(&self, number: &Moving, l: Loop) -> bool {
        number.symbols().filter_map(|symbol| self.home(symbol)).all(|home| !self.cfg.contains(l, home))
    }

    /// Of the symbols that move, the one that is computed last.
    pub fn latest(&self, number: &Moving) -> Option<Symbol> {
        let placed = number.symbols().filter_map(|symbol| Some((self.cfg.position(self.home(symbol)?), symbol)));
        placed.max().map(|latest| latest.1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_test_is_outgrown_only_by_its_own_sizes() {
        let [n, m, length] = [0, 1, 2].map(|atom| Fixed::symbol(Atom::from_u32(atom)));
        let area = n.times(&m).unwrap();
        let row_less_area = n.minus(&area).unwrap();
        assert!(is_outgrown(&row_less_area));
        assert!(!is_outgrown(&length.minus(&area).unwrap()));
        assert!(!is_outgrown(&row_less_area.offset(4096).unwrap()));
        assert!(!is_outgrown(&area.minus(&n).unwrap()));
    }
}
