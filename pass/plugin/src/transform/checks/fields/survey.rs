//! Finds the checks that depend on a local struct across calls, and the calls to inline for them. It needs no analysis.
//!
//! A function is *closed* if all its calls are inlined, so that its copies are all the ways in which it runs. Any other
//! that has such a check, or calls a closed one, is a *root*, and is analysed for any arguments.

use cranelift_entity::PrimaryMap;
use octalias_analysis::ir::program::Label;
use rustc_hash::{FxHashMap, FxHashSet};

use super::slice::{Slice, Writers, all_calls};
use crate::llvm::{Function, Module, Value};
use crate::transform::checks::{Edge, open_edges};
use crate::transform::is_exempt;
use crate::tuning::{FAMILY_COPIES, FAMILY_DEPTH, FAMILY_INSTRUCTIONS};

#[derive(Default)]
pub struct Survey {
    /// Those of one function are together.
    pub checks: PrimaryMap<Label, Edge>,
    closed: FxHashSet<Function>,
    /// The calls to inline in each function. It has an entry for each one that may be a root.
    calls: FxHashMap<Function, Vec<Value>>,
    /// The functions that have such an entry, in the order in which they were found.
    callers: Vec<Function>,
    inlined: FxHashSet<Value>,
}

/// How many instructions functions have with their calls inlined.
#[derive(Default)]
struct Sizes {
    /// `None` if too many, or if it calls itself.
    known: FxHashMap<Function, Option<usize>>,
    /// Of all those functions, each counted once.
    own: usize,
}

impl Survey {
    pub fn new(module: Module) -> Self {
        let (mut survey, mut writers) = (Self::default(), Writers::new(module.layout()));
        for function in module.definitions().filter(|&function| !is_exempt(function)) {
            for edge in open_edges(function) {
                let Some(condition) = edge.from.terminator().condition() else { continue };
                let Slice { fields, entered, constructors: mut calls, .. } = Slice::new(condition, module.layout());
                fields.into_iter().for_each(|field| calls.extend(writers.of(field)));
                if !calls.is_empty() || !entered.is_empty() {
                    survey.checks.push(edge);
                    survey.calls_in(function);
                    calls.into_iter().for_each(|call| survey.inline(call));
                    entered.into_iter().for_each(|entered| survey.close(entered));
                }
            }
        }
        survey
    }

    pub fn is_closed(&self, function: Function) -> bool {
        self.closed.contains(&function)
    }

    pub fn inlined_calls(&self, function: Function) -> &[Value] {
        self.calls.get(&function).map_or(&[], |calls| calls)
    }

    /// The roots that the budget allows, and the functions that some other root calls by way of closed ones.
    pub fn roots(&self) -> (Vec<Function>, FxHashSet<Function>) {
        let has_check = FxHashSet::from_iter(self.checks.values().map(|edge| edge.from.function()));
        let closed_callees = |function| {
            self.inlined_calls(function).iter().filter_map(|call| call.callee()).filter(|it| self.is_closed(*it))
        };
        let is_root =
            |&it: &Function| !self.is_closed(it) && (has_check.contains(&it) || closed_callees(it).next().is_some());
        let (mut sizes, mut spent) = (Sizes::default(), 0);
        let is_affordable = |&root: &Function| {
            let total = sizes.of(self, root, 0).map(|size| spent + size);
            let total = total.filter(|&total| total <= FAMILY_INSTRUCTIONS + FAMILY_COPIES * sizes.own);
            total.inspect(|&total| spent = total).is_some()
        };
        let (mut roots, mut open): (Vec<_>, Vec<_>) =
            self.callers.iter().copied().filter(is_root).partition(is_affordable);
        let mut lost = FxHashSet::default();
        while let Some(function) = open.pop() {
            open.extend(closed_callees(function).filter(|&callee| lost.insert(callee)));
        }
        roots.retain(|&root| has_check.contains(&root) || closed_callees(root).any(|callee| !lost.contains(&callee)));
        (roots, lost)
    }

    fn calls_in(&mut self, function: Function) -> &mut Vec<Value> {
        self.calls.entry(function).or_insert_with(|| {
            self.callers.push(function);
            Vec::new()
        })
    }

    fn inline(&mut self, call: Value) {
        if self.inlined.insert(call) {
            self.calls_in(call.block().function()).push(call);
        }
    }

    fn close(&mut self, function: Function) {
        if self.closed.insert(function) {
            all_calls(function).expect("it was entered through them").into_iter().for_each(|call| self.inline(call));
        }
    }
}

impl Sizes {
    fn of(&mut self, survey: &Survey, function: Function, depth: usize) -> Option<usize> {
        if let Some(&known) = self.known.get(&function) {
            return known;
        }
        self.known.insert(function, None);
        let own = function.instructions().take(FAMILY_INSTRUCTIONS + 1).count();
        self.own += own;
        let mut callees = survey.inlined_calls(function).iter().filter_map(|call| call.callee());
        let all = callees.try_fold(own, |all, callee| {
            Some(all + (depth < FAMILY_DEPTH).then(|| self.of(survey, callee, depth + 1))??)
        });
        let size = all.filter(|&all| all <= FAMILY_INSTRUCTIONS);
        self.known.insert(function, size);
        size
    }
}
