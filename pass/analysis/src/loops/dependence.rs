//! The dependences of a nest, with a direction or a distance for each common loop.
//!
//! A pair is tested once for each loop that could carry it, as in Allen and Kennedy, *Optimizing Compilers for Modern
//! Architectures*, chapter 2. These are may-dependences: any two executions that share a byte match one of them, and
//! only a proof leaves one out or narrows a direction.

use octalias_domains::Interval;

use super::Pair;
use crate::ir::Access;
use crate::ir::cfg::Loop;
use crate::query::{Analysis, Answer, When};
use crate::tuning::NEST_QUESTIONS;

/// The iteration of the sink less that of the source, in one loop. Each run of a loop counts its iterations from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Distance(i64),
    /// Positive: `<`.
    Forward,
    /// Negative: `>`.
    Backward,
    Any,
}

/// `sink` may touch a byte that `source` has touched before.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Dependence {
    pub source: Access,
    pub sink: Access,
    /// For each loop of the nest around both, from the outside in.
    pub directions: Vec<(Loop, Direction)>,
}

/// Finds the dependences in one run of a nest, within one budget.
pub struct DependenceTester<'a> {
    analysis: &'a Analysis<'a>,
    root: Loop,
    questions_left: usize,
    budget_spent: bool,
}

impl<'a> DependenceTester<'a> {
    pub fn new(analysis: &'a Analysis<'a>, root: Loop) -> Self {
        Self { analysis, root, questions_left: NEST_QUESTIONS, budget_spent: false }
    }

    /// Whether an answer is wider than it might be with more steps.
    pub fn is_budget_spent(&self) -> bool {
        self.budget_spent
    }

    /// Whether a pair may share a byte anywhere in one run of the nest.
    pub fn may_overlap(&mut self, pair: Pair) -> bool {
        let when = When::Run(self.root);
        !self.proves(|analysis| analysis.disjoint(pair.first, pair.second, when))
    }

    /// The dependences of a pair, in both orders. If its accesses are in one block, the first must be the earlier.
    /// Each iteration of the outermost `private` loops has an object of its own, so those carry nothing.
    pub fn dependences(&mut self, pair: Pair, private: usize) -> Vec<Dependence> {
        let cfg = self.analysis.cfg();
        let [a, b] = [pair.first, pair.second];
        let [from, to] = [a, b].map(|access| self.analysis.function().accesses[access].block);
        if !cfg.is_reachable(from) || !cfg.is_reachable(to) {
            return Vec::new();
        }
        let is_common = |&l: &Loop| cfg.contains(l, to) && cfg.contains(self.root, cfg.header(l));
        let mut common: Vec<Loop> = cfg.enclosing(from).filter(is_common).collect();
        common.reverse();
        // Within one iteration control only moves on in the order of the blocks.
        let (earlier, later) = if cfg.position(from) <= cfg.position(to) { (a, b) } else { (b, a) };
        let mut found = self.ordered([earlier, later], &common, private, a != b);
        if a != b {
            found.extend(self.ordered([later, earlier], &common, private, false));
        }
        found
    }

    /// Those from one access to another, which `follows` it in one iteration or not.
    fn ordered(&mut self, accesses: [Access; 2], common: &[Loop], private: usize, follows: bool) -> Vec<Dependence> {
        let (cfg, [source, sink]) = (self.analysis.cfg(), accesses);
        // The loops outside `depth` are in one iteration. A cycle with several entries has none to count.
        let dependence = |depth: usize, inner: &[Direction]| {
            let outer = std::iter::repeat_n(Direction::Distance(0), depth);
            let directions = outer.chain(inner.iter().copied()).chain(std::iter::repeat(Direction::Any));
            let directions = common.iter().copied().zip(directions).filter(|&(l, _)| cfg.is_natural(l)).collect();
            Dependence { source, sink, directions }
        };
        let mut found = Vec::new();
        for (depth, &carrier) in common.iter().enumerate() {
            if depth < private && cfg.is_natural(carrier) {
                continue;
            }
            let answer = match cfg.is_natural(carrier) {
                true => self.ask(|analysis| analysis.never_carried(accesses, carrier, None)),
                false => Answer::BudgetSpent,
            };
            match answer {
                Answer::Proved => {}
                Answer::Unknown => {
                    let inner = Vec::from_iter(common[depth..].iter().map(|&l| self.direction(accesses, carrier, l)));
                    found.push(dependence(depth, &inner));
                }
                // This one stands for the deeper carriers too.
                Answer::BudgetSpent => {
                    found.push(dependence(depth, &[]));
                    return found;
                }
            }
        }
        if follows && !self.proves(|analysis| analysis.disjoint(source, sink, When::Together)) {
            found.push(dependence(common.len(), &[]));
        }
        found
    }

    /// The direction in `l` of a dependence that `carrier` carries. One solution suggests it, and a proof confirms it.
    fn direction(&mut self, accesses: [Access; 2], carrier: Loop, l: Loop) -> Direction {
        if !self.analysis.cfg().is_natural(l) {
            return Direction::Any;
        }
        let guess = self.take_question().then(|| self.analysis.some_distance(accesses, carrier, l)).flatten();
        let mut excludes =
            |distances| self.proves(|analysis| analysis.never_carried(accesses, carrier, Some((l, distances))));
        if let Some(distance) = guess
            && excludes(Interval::at_least(i128::from(distance) + 1))
            && excludes(Interval::at_most(i128::from(distance) - 1))
        {
            Direction::Distance(distance)
        } else if l == carrier || excludes(Interval::at_most(0)) {
            Direction::Forward
        } else if excludes(Interval::at_least(0)) {
            Direction::Backward
        } else {
            Direction::Any
        }
    }

    fn proves(&mut self, question: impl FnOnce(&Analysis) -> Answer) -> bool {
        self.ask(question).is_proved()
    }

    fn ask(&mut self, question: impl FnOnce(&Analysis) -> Answer) -> Answer {
        let answer = if self.take_question() { question(self.analysis) } else { Answer::BudgetSpent };
        self.budget_spent |= answer == Answer::BudgetSpent;
        answer
    }

    fn take_question(&mut self) -> bool {
        let left = self.questions_left.checked_sub(1);
        self.questions_left = left.unwrap_or(0);
        self.budget_spent |= left.is_none();
        left.is_some()
    }
}
