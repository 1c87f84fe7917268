//! Builds the transfer functions of a pack, and the state in which its loop starts.

use octalias_domains::{Affine, Components, Interval, Pack, Scalar, Thresholds};
use rustc_hash::FxHashMap;

use super::accelerate::least_bounds;
use super::formula::{Formula, Translator};
use super::layout::{Layout, Variable};
use super::transfer::{Condition, Step, Transfer, assume};
use crate::invariants::Invariants;
use crate::invariants::guards::Test;
use crate::invariants::linear::{Arm, NonLinear};
use crate::ir::{Block, Constraint, Op, Sum, Term, Terminator, Value};
use crate::tuning::{AFFINE_VARIABLES, PACK_GUARDS_SEARCHED, PACK_GUARDS_USED};

/// Where a bound stops on its way to infinity when no test suggests a place.
const LADDER: [i128; 2] = [255, 65_535];

pub(super) fn compile(analysis: &Invariants, layout: &Layout) -> Transfer {
    let mut compiler = Compiler { translator: Translator::new(analysis, layout), constants: vec![0] };
    let (cfg, l) = (&analysis.cfg, layout.of);
    let home = |value: Value| analysis.function.values[value].block;
    let values = layout.variables.iter().enumerate().filter_map(|(x, variable)| Some((x, variable.value?)));
    let is_phi = |x: &(usize, Value)| matches!(analysis.function.values[x.1].op, Op::Phi(_));
    let (mut defined, mut assigned) = (FxHashMap::<Block, Vec<_>>::default(), FxHashMap::<Block, Vec<_>>::default());
    for (x, value) in values.clone() {
        defined.entry(home(value)).or_default().push((x, value));
        for inner in cfg.enclosing(home(value)).take_while(|&inner| inner != l) {
            assigned.entry(cfg.header(inner)).or_default().push(layout.variables[x].dimension);
        }
    }

    let (mut edges, mut blocks, mut phis) = (FxHashMap::default(), FxHashMap::default(), FxHashMap::default());
    for &block in cfg.blocks(l) {
        let (own, computed) = defined.remove(&block).unwrap_or_default().into_iter().partition::<Vec<_>, _>(is_phi);
        for &from in cfg.predecessors(block) {
            edges.extend(compiler.edge(from, block, &own).map(|step| ((from, block), step)));
        }
        let choices = compiler.block(block, &computed);
        blocks.extend((!choices.is_empty()).then_some((block, choices)));
        phis.extend((!own.is_empty()).then(|| (block, own.iter().map(|phi| phi.0).collect())));
    }

    // Closed forms relate plain counters for free, and a quotient would end an affine equality at once.
    let counters = values.filter(|x| is_phi(x) && cfg.headed_by(home(x.1)).is_some());
    let irregular = counters.clone().any(|phi| analysis.find_progression(phi.1, false, Some(l)).is_none());
    let mut steps = edges.values().chain(blocks.values().flatten().flatten());
    let affine = steps.all(|step: &Step| step.assignments.iter().all(|assignment| assignment.1.is_affine()));
    let families = analysis.config.families;
    // A small pack gets the costly families, and one with too much alive at once gets no matrix.
    let (size, is_small) = (layout.dimensions(), layout.variables.len() == layout.dimensions());
    let octagon = families.octagons && size <= analysis.limits.pack_size * 3 / 2;
    let components = Components {
        octagon,
        disequalities: octagon && families.disequalities,
        congruences: families.congruences,
        lattice: families.affine
            && irregular
            && affine
            && counters.count() > 1
            && layout.variables.len() <= AFFINE_VARIABLES,
    };

    let entry = cfg.idom(cfg.header(l)).expect("no edge leads to the entry");
    // The header of a natural loop also knows the test on the way in.
    let inside = if cfg.is_natural(l) { cfg.header(l) } else { entry };
    let limit = |x: &Variable| compiler.translator.scalar(&x.sum, x.value.map_or(inside, home)).interval();
    let limits = layout.variables.iter().map(limit).collect();
    let dimensions: Vec<_> = layout.variables.iter().map(|variable| variable.dimension).collect();
    let start = compiler.start(entry, inside, components);
    let ladder = LADDER.into_iter().filter(|_| irregular && is_small).flat_map(|rung| [rung, -rung]);
    let near = compiler.constants.iter().flat_map(|&c| [c.saturating_sub(1), c, c.saturating_add(1)]);
    // Narrowing finds the bounds of plain counters, and with no test of the loop's own values there are none to find.
    let accelerates =
        families.acceleration && irregular && is_small && dimensions.is_sorted() && compiler.constants.len() > 1;
    let mut transfer =
        Transfer { start, limits, dimensions, edges, blocks, phis, assigned, thresholds: Thresholds::NONE };
    let least = accelerates.then(|| least_bounds(cfg, l, &transfer, analysis.limits.solver_steps));
    transfer.thresholds = near.chain(ladder).chain(least.into_iter().flatten()).collect();
    transfer
}

struct Compiler<'a, 'f> {
    translator: Translator<'a, 'f>,
    /// What the loop compares its own values with.
    constants: Vec<i128>,
}

impl Compiler<'_, '_> {
    fn conditions(&mut self, tests: &[Test], at: Block, defined: bool) -> Vec<Condition> {
        let relevant = tests.iter().filter(|test| self.translator.is_relevant(test.value()));
        let constraints: Vec<_> =
            relevant.flat_map(|&test| self.translator.lineariser(at).constraints(test, defined)).collect();
        constraints.iter().filter_map(|constraint| self.condition(constraint, at, defined)).collect()
    }

    fn condition(&mut self, constraint: &Constraint, at: Block, defined: bool) -> Option<Condition> {
        let Translator { analysis, layout, .. } = self.translator;
        let formula = Some(self.translator.formula(&constraint.sum, at, defined)).filter(|f| !f.is_constant())?;
        if constraint.sum.terms().iter().all(|term| !analysis.is_invariant(term.0, layout.of)) {
            let limits =
                constraint.sum.terms().iter().map(|term| constraint.sum.constant.saturating_neg() / i128::from(term.1));
            self.constants.extend(limits);
        }
        Some((formula, constraint.kind))
    }

    /// What `target` becomes if it takes the value of `input`.
    fn copy(&self, target: Value, input: Value, at: Block, defined: bool) -> Formula {
        let analysis = self.translator.analysis;
        let reading = analysis.reading(target);
        if let Some(variable) = self.translator.variable(input, at).filter(|_| analysis.reading(input) == reading) {
            return variable;
        }
        let form = self.translator.lineariser(at).exact(input, reading, defined);
        self.translator.formula(&form.sum, at, defined)
    }

    fn edge(&mut self, from: Block, to: Block, phis: &[(usize, Value)]) -> Option<Step> {
        let analysis = self.translator.analysis;
        let conditions = match analysis.function.blocks[from].terminator {
            Terminator::Branch(value, ..) | Terminator::Switch { value, .. } if self.translator.is_relevant(value) => {
                self.conditions(&analysis.tests_on(from, to), from, true)
            }
            Terminator::Branch(bit, ..) if matches!(analysis.function.values[bit].op, Op::Phi(_)) => {
                self.conditions(&analysis.tests_on(from, to), from, true)
            }
            _ => Vec::new(),
        };
        let assign = |&(x, phi): &(usize, Value)| match analysis.input(phi, from) {
            Some(input) => (x, self.copy(phi, input, from, analysis.is_defined(phi, to))),
            None => (x, Scalar::TOP.into()),
        };
        let step = Step::new(conditions, phis.iter().map(assign).collect());
        (!step.conditions.is_empty() || !step.assignments.is_empty()).then_some(step)
    }

    fn block(&mut self, block: Block, computed: &[(usize, Value)]) -> Vec<Vec<Step>> {
        let analysis = self.translator.analysis;
        let mut choices = Vec::new();
        if !computed.is_empty() {
            let in_order = analysis.usage.values(block).iter().filter_map(|&v| computed.iter().find(|x| x.1 == v));
            choices.extend(in_order.map(|&(x, value)| self.definition(x, value, block)));
        }
        for &bit in &analysis.function.blocks[block].assumptions {
            let tests = analysis.guards.conjuncts(analysis.function, &analysis.cfg, bit, true);
            let conditions = self.conditions(&tests, block, true);
            choices.extend((!conditions.is_empty()).then(|| vec![Step::new(conditions, Vec::new())]));
        }
        choices
    }

    /// The ways in which variable `x`, which is `value`, gets its value.
    fn definition(&mut self, x: usize, value: Value, at: Block) -> Vec<Step> {
        let analysis = self.translator.analysis;
        let (reading, defined) = (analysis.reading(value), analysis.is_defined(value, at));
        let step = |conditions, formula| Step::new(conditions, vec![(x, formula)]);
        match self.translator.lineariser(at).shape(value, reading, defined) {
            NonLinear::Choice(bit, [a, b]) => [(a, true), (b, false)]
                .map(|(arm, holds)| {
                    let tests = analysis.guards.conjuncts(analysis.function, &analysis.cfg, bit, holds);
                    let formula = match arm {
                        Arm::Value(input) => self.copy(value, input, at, defined),
                        Arm::Constant(constant) => Scalar::point(constant).into(),
                    };
                    step(self.conditions(&tests, at, defined), formula)
                })
                .into(),
            NonLinear::Extreme { of: [a, b], greater } => [(&a.sum, &b.sum), (&b.sum, &a.sum)]
                .map(|(chosen, other)| {
                    let order =
                        if greater { Constraint::at_most(other, chosen) } else { Constraint::at_most(chosen, other) };
                    let conditions = order.and_then(|order| self.condition(&order, at, defined));
                    step(conditions.into_iter().collect(), self.translator.formula(chosen, at, defined))
                })
                .into(),
            _ => vec![step(Vec::new(), self.translator.computed(value, at, defined))],
        }
    }

    /// What holds at the end of `entry` of the variables that come from before the loop, if `inside` follows.
    fn start(&mut self, entry: Block, inside: Block, components: Components) -> Pack {
        let Translator { analysis, layout, .. } = self.translator;
        let mut state = Pack::top(layout.dimensions(), components);
        let before: Vec<_> =
            layout.variables.iter().filter(|x| x.value.is_none()).map(|x| (x.dimension, &x.sum)).collect();
        let constant = |sum: &Sum<Term>| Affine::constant(self.translator.scalar(sum, inside));
        state.assign(&before.iter().map(|&(x, sum)| (x, constant(sum))).collect::<Vec<_>>());

        // Two sums with a term in common, such as `base` and `base + width`, are related by what is left.
        let pairs = before.iter().enumerate().flat_map(|(i, a)| before[..i].iter().map(move |b| (a, b)));
        for (&(x, a), &(y, b)) in pairs {
            let sign =
                a.terms().iter().map(|&(term, c)| -c.signum() * b.coefficient(term).signum()).find(|&sign| sign != 0);
            if let Some((sign, rest)) = sign.and_then(|sign| Some((sign, a.add_scaled(b, sign.into())?))) {
                let pair = Affine::variable(x).add(&Affine::variable(y).scale(sign.into()));
                state.assume_in(&pair.sub(&constant(&rest)), Interval::ZERO);
            }
        }

        // A sum of other variables, such as `a - b` beside `a` and `b`, is an affine equality.
        for &(x, sum) in before.iter().filter(|variable| components.lattice && variable.1.terms().len() > 1) {
            let part = |&(term, c): &(Term, i64)| {
                self.translator.formula(&Sum::variable(term), inside, false).evaluate(&state).scale(c.into())
            };
            let gap = sum.terms().iter().map(part).fold(Affine::variable(x), |gap, part| gap.sub(&part));
            state.assume_in(&gap, Interval::ZERO);
        }

        let mut conditions = Vec::new();
        for &(term, _) in before.iter().flat_map(|variable| variable.1.terms()) {
            if let Some(phi) = analysis.as_phi_of(term, analysis.home(term)) {
                let relations = analysis.invariant_relations(phi);
                conditions.extend(relations.iter().filter_map(|relation| self.condition(relation, entry, false)));
            }
        }
        let tests = analysis.guards.at(entry).take(PACK_GUARDS_SEARCHED).map(|guard| guard.1.test);
        let mut tests: Vec<_> =
            tests.filter(|test| self.translator.is_relevant(test.value())).take(PACK_GUARDS_USED).collect();
        tests.reverse();
        conditions.extend(self.conditions(&tests, entry, true));
        assume(&mut state, &conditions);
        state
    }
}
