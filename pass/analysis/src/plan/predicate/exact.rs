//! From tests in mathematical integers to a predicate that 64-bit arithmetic computes exactly.
//!
//! Only the value of a polynomial has to fit, since sums and products are right modulo 2^64 on the way. Where the
//! ranges of its atoms do not see to that, they get limits, which are tested with it.

use cranelift_entity::{PrimaryMap, SecondaryMap};
use octalias_domains::{Interval, Lattice};

use super::{Atom, Definition, Fixed, MAGNITUDE, Predicate, Step, Test};
use crate::ir::Signedness;
use crate::tuning::{LEAST_LIMIT_BITS, MERGED_DISTANCE};

/// The atoms of a predicate in the making, with ranges that hold whatever is tested.
#[derive(Default)]
pub(crate) struct Draft {
    atoms: PrimaryMap<Atom, (Definition, Interval)>,
}

fn machine() -> Interval {
    Signedness::Signed.range(64)
}

/// The least `n` such that no member exceeds 2^`n` in magnitude.
fn bits(range: Interval) -> u32 {
    let magnitude = |bound: Option<i128>| bound.map_or(1 << 127, i128::unsigned_abs);
    magnitude(range.lo()).max(magnitude(range.hi())).next_power_of_two().ilog2()
}

impl Draft {
    /// A leaf or a load.
    pub fn input(&mut self, definition: Definition, range: Interval) -> Fixed {
        let known = self.atoms.keys().find(|&atom| self.atoms[atom].0 == definition);
        Fixed::symbol(known.unwrap_or_else(|| self.atoms.push((definition, range))))
    }

    pub fn is_loaded(&self, atom: Atom) -> bool {
        matches!(self.atoms[atom].0, Definition::Loaded(..))
    }

    pub fn is_input(&self, atom: Atom) -> bool {
        matches!(self.atoms[atom].0, Definition::Leaf(_) | Definition::Loaded(..))
    }

    pub fn range_of(&self, atom: Atom) -> Interval {
        self.atoms[atom].1
    }

    pub fn range(&self, number: &Fixed) -> Interval {
        number.range(|atom| self.range_of(atom))
    }

    /// A leaf that is read as unsigned, or a large constant if that is less. So `SIZE_MAX` for "no limit" is a length
    /// like any other.
    pub fn clamped(&mut self, length: &Fixed) -> Option<Fixed> {
        let atom = length.sole_symbol().filter(|_| length.constant == 0)?;
        let may_be_huge = matches!(self.atoms[atom], (Definition::Leaf(_), range) if range.contains(-1));
        may_be_huge.then(|| self.input(Definition::Clamp(atom, MAGNITUDE as u64), Interval::new(0, MAGNITUDE)))
    }

    pub fn min(&mut self, a: &Fixed, b: &Fixed) -> Option<Fixed> {
        let gap = b.minus(a)?;
        if self.range(&gap).leq(&Interval::at_least(0)) {
            return Some(a.clone());
        }
        if self.range(&gap).leq(&Interval::at_most(0)) {
            return Some(b.clone());
        }
        // What they share stays outside, so that a base address can cancel later.
        let shared = a.terms().iter().filter(|term| b.terms().contains(term));
        let shared = Fixed::from_terms(shared.map(|term| (term.0, term.1.into())), a.constant)?;
        let (a, b) = (a.minus(&shared)?, b.minus(&shared)?);
        let is_negated = a.terms().iter().chain(b.terms()).all(|term| term.1 < 0);
        let definition = if is_negated { Definition::Max(a.scale(-1)?, b.scale(-1)?) } else { Definition::Min(a, b) };
        shared.add_scaled(&self.derived(definition)?, if is_negated { -1 } else { 1 })
    }

    pub fn max(&mut self, a: &Fixed, b: &Fixed) -> Option<Fixed> {
        self.min(&a.scale(-1)?, &b.scale(-1)?)?.scale(-1)
    }

    /// The nearest number from 0 to `most`, as a constant or one atom, so that products of two stay small.
    pub fn saturated(&mut self, number: &Fixed, most: i128) -> Option<Fixed> {
        let natural = match self.range(number).leq(&Interval::at_least(0)) {
            true => number.clone(),
            false => self.derived(Definition::Max(number.clone(), Fixed::constant(0)))?,
        };
        match natural.as_constant() {
            Some(constant) => Some(Fixed::constant(constant.min(most))),
            None => self.derived(Definition::Min(natural, Fixed::constant(most))),
        }
    }

    /// `max(a, 0) / max(b, 1)`, rounded down.
    pub fn quotient(&mut self, a: &Fixed, b: &Fixed) -> Option<Fixed> {
        match a.as_constant().zip(b.as_constant()) {
            Some((a, b)) => Some(Fixed::constant(a.max(0) / b.max(1))),
            None => self.derived(Definition::Quotient(a.clone(), b.clone())),
        }
    }

    fn derived(&mut self, definition: Definition) -> Option<Fixed> {
        let is_modest = definition.operands().all(|operand| operand.constant.unsigned_abs() < 1 << 62);
        let range = derived_range(&definition, |atom| self.range_of(atom));
        is_modest.then(|| self.input(definition, range))
    }

    /// The predicate that passes only if all of `steps` do. `excess` is by how much a run is longer than it has to be.
    /// Its sign is tested as early as can be, unless its constant does not fit, and it may wrap.
    /// `results` become exact polynomials over its atoms.
    pub fn finish(&self, steps: &[Step], excess: Option<&Fixed>, results: &mut [Fixed]) -> Option<Predicate> {
        let mut excess = excess.filter(|number| number.constant.unsigned_abs() < 1 << 63);
        let mut out = Exact::new(self, steps);
        for index in 0..=out.steps.len() {
            if let Some(number) = excess.take_if(|number| out.is_loaded(number)) {
                let number = out.copy(number)?;
                out.predicate.length_test = Some(out.predicate.steps.len());
                out.predicate.steps.push(Step::Test(Test::NonNegative(number)));
                out.stage += 1;
            }
            match out.steps.get(index).cloned().flatten() {
                Some(Step::Test(test)) => out.test(test, index)?,
                Some(mut step) => {
                    if let Step::Scan { count, .. } | Step::Span { count, .. } = &mut step {
                        out.fit(count)?;
                        *count = out.copy(count)?;
                    }
                    out.end_stage()?;
                    out.predicate.steps.push(step);
                    out.stage = out.predicate.steps.len();
                }
                None => {}
            }
        }
        for result in results {
            out.fit(result)?;
            *result = out.copy(result)?;
        }
        out.end_stage()?;
        Some(out.predicate)
    }

    /// For a person to read: the tests as they were asked for, without those that only rule out extreme values.
    pub fn unlimited(&self, steps: &[Step]) -> Option<Predicate> {
        let mut out = Exact::new(self, steps);
        for step in std::mem::take(&mut out.steps).into_iter().flatten() {
            let is_extreme = |test: &Test| matches!(test, Test::NonNegative(number) if number.constant >= 1 << 30);
            if let Step::Test(test) = step
                && !is_extreme(&test)
            {
                let test = out.copy_test(test)?;
                out.predicate.steps.push(Step::Test(test));
            }
        }
        Some(out.predicate)
    }
}

fn derived_range(definition: &Definition, of: impl Fn(Atom) -> Interval) -> Interval {
    let least = |a: Interval, b: Interval| {
        Interval::between(a.lo().zip(b.lo()).map(|(a, b)| a.min(b)), a.hi().into_iter().chain(b.hi()).min())
    };
    match definition {
        Definition::Min(a, b) => least(a.range(&of), b.range(&of)),
        Definition::Max(a, b) => -least(-a.range(&of), -b.range(&of)),
        Definition::Quotient(a, b) => {
            Interval::between(Some(0), a.range(&of).hi().map(|hi| hi.max(0) / b.range(&of).lo().unwrap_or(1).max(1)))
        }
        _ => Interval::TOP,
    }
}

/// Of the tests that differ only in a constant, the first becomes the strongest and the others go.
fn tightest(steps: &[Step]) -> Vec<Option<Step>> {
    let mut kept: Vec<Step> = Vec::new();
    for step in steps {
        let absorbs = |earlier: &mut Step| match (earlier, step) {
            (Step::Test(Test::NonNegative(a)), Step::Test(Test::NonNegative(b))) if a.terms() == b.terms() => {
                a.constant = a.constant.min(b.constant);
                true
            }
            (
                Step::Test(Test::Indices { first, more, width, length }),
                Step::Test(Test::Indices { first: index, more: 0, width: other_width, length: other }),
            ) if (first.terms(), *width, *length) == (index.terms(), *other_width, *other)
                && first.constant.abs_diff(index.constant) <= MERGED_DISTANCE =>
            {
                let last = index.constant.max(first.constant + i128::from(*more));
                first.constant = first.constant.min(index.constant);
                *more = (last - first.constant) as u32;
                true
            }
            (earlier, _) => earlier == step,
        };
        if !kept.iter_mut().any(absorbs) {
            kept.push(step.clone());
        }
    }
    kept.into_iter().map(Some).collect()
}

/// Turns the steps of a draft into those of a predicate. Atoms are the draft's, but for those in `predicate`.
struct Exact<'a> {
    draft: &'a Draft,
    /// `None` once a test has been merged into an earlier one.
    steps: Vec<Option<Step>>,
    predicate: Predicate,
    copies: SecondaryMap<Atom, Option<Atom>>,
    /// While the tests so far pass.
    ranges: PrimaryMap<Atom, Interval>,
    /// The derived atoms whose operands are known to fit.
    limited: SecondaryMap<Atom, bool>,
    /// Where the tests since the last load start, and the atoms that have been limited for them.
    stage: usize,
    limits: Vec<Atom>,
}

impl<'a> Exact<'a> {
    fn new(draft: &'a Draft, steps: &[Step]) -> Self {
        Self {
            draft,
            steps: tightest(steps),
            predicate: Predicate::default(),
            copies: SecondaryMap::new(),
            ranges: draft.atoms.values().map(|atom| atom.1).collect(),
            limited: SecondaryMap::new(),
            stage: 0,
            limits: Vec::new(),
        }
    }

    fn range(&self, number: &Fixed) -> Interval {
        number.range(|atom| self.ranges[atom])
    }

    fn is_loaded(&self, number: &Fixed) -> bool {
        number.symbols().all(|atom| match &self.draft.atoms[atom].0 {
            Definition::Spanned(..) => false,
            Definition::Loaded(access, _) => self.predicate.loads().any(|load| load == *access),
            other => other.operands().all(|operand| self.is_loaded(operand)),
        })
    }

    fn test(&mut self, test: Test, index: usize) -> Option<()> {
        match &test {
            Test::NonNegative(number) => {
                let is_implied = |this: &Self| this.range(number).leq(&Interval::at_least(0));
                if is_implied(self) || self.window(number, index).is_some() {
                    return Some(());
                }
                self.fit(&number.variable_part())?;
                if is_implied(self) {
                    return Some(());
                }
                if number.constant.unsigned_abs() >= 1 << 63 {
                    return None;
                }
                if let Some(atom) = number.sole_symbol() {
                    self.ranges[atom] = self.ranges[atom].meet(&Interval::at_least(-number.constant));
                }
            }
            Test::Indices { first, .. } => self.fit_operands(first)?,
            Test::Below { value, bound, .. } | Test::NotBelow { value, bound, .. } => {
                self.fit_operands(value)?;
                self.fit(bound)?;
            }
        }
        let test = self.copy_test(test)?;
        self.predicate.steps.push(Step::Test(test));
        Some(())
    }

    /// Makes one unsigned comparison of `0 <= x + c` and a later `x + c < bound`. Then `x` needs no limit.
    fn window(&mut self, lower: &Fixed, index: usize) -> Option<()> {
        let x = lower.sole_symbol()?;
        let bound_by = |step: &Option<Step>| {
            let Some(Step::Test(Test::NonNegative(upper))) = step else { return None };
            let bound = upper.plus(lower)?.offset(1)?;
            // If `x + c` falls below -2^63, it must not come round to a value under the bound.
            let room = machine().meet(&Interval::at_most((1 << 63) + lower.constant.min(0)));
            let suits = bound.symbols().all(|atom| atom != x) && self.range(&bound).leq(&room);
            (suits && lower.constant.unsigned_abs() < 1 << 62 && self.is_loaded(&bound)).then_some(bound)
        };
        let (later, bound) = (index + 1..self.steps.len()).find_map(|at| Some((at, bound_by(&self.steps[at])?)))?;
        let within = Interval::between(Some(0), self.range(&bound).hi()) - Interval::point(lower.constant);
        self.test(Test::Below { value: lower.clone(), width: 64, bound }, index)?;
        self.ranges[x] = self.ranges[x].meet(&within);
        self.steps[later] = None;
        Some(())
    }

    /// Sees to it that the atoms of a polynomial have their true values.
    fn fit_operands(&mut self, number: &Fixed) -> Option<()> {
        for atom in number.symbols() {
            if !self.limited[atom] {
                let definition = &self.draft.atoms[atom].0;
                definition.operands().try_for_each(|operand| self.fit(operand))?;
                self.limited[atom] = true;
                self.ranges[atom] = self.ranges[atom].meet(&derived_range(definition, |atom| self.ranges[atom]));
            }
        }
        Some(())
    }

    /// Sees to it that a polynomial has its true value.
    fn fit(&mut self, number: &Fixed) -> Option<()> {
        self.fit_operands(number)?;
        if self.range(number).leq(&machine()) {
            return Some(());
        }
        let weight: u128 = number.terms().iter().map(|term| u128::from(term.1.unsigned_abs())).sum();
        let room = 62u32.checked_sub(weight.next_power_of_two().ilog2())?;
        for &(monomial, _) in number.terms() {
            if bits(monomial.range(|atom| self.ranges[atom])) > room {
                let share = room / monomial.factors().count() as u32;
                // Few different limits, so that one test serves several atoms.
                let share = Some(share - share % 4).filter(|&share| share >= LEAST_LIMIT_BITS)?;
                monomial.factors().for_each(|atom| self.limit(atom, share));
            }
        }
        self.range(number).leq(&machine()).then_some(())
    }

    fn limit(&mut self, atom: Atom, magnitude: u32) {
        if bits(self.ranges[atom]) <= magnitude {
            return;
        }
        let needs_sign = |step: &Step| matches!(step, Step::Test(Test::NonNegative(it)) if it.sole_symbol() == Some(atom) && it.constant <= 0);
        let is_natural = self.ranges[atom].leq(&Interval::at_least(0)) || self.steps.iter().flatten().any(needs_sign);
        let limit = Interval::new(if is_natural { 0 } else { -(1 << magnitude) }, (1 << magnitude) - 1);
        self.ranges[atom] = self.ranges[atom].meet(&limit);
        self.limits.retain(|&other| other != atom);
        self.limits.push(atom);
    }

    /// Tests the limits that the stage relies on, ahead of it.
    fn end_stage(&mut self) -> Option<()> {
        let mut tests = Vec::new();
        for atom in std::mem::take(&mut self.limits) {
            let range = self.ranges[atom];
            if range.is_bottom() {
                return None;
            }
            let (least, greatest) = (range.lo()?, range.hi()?);
            // A lower bound above zero comes from a test of its own.
            let least = least.min(0);
            tests.push((greatest - least + 1, self.copy(&Fixed::symbol(atom).offset(-least)?)?));
        }
        tests.sort_by_key(|test| test.0);
        let tests =
            tests.into_iter().map(|(bound, value)| Test::Below { value, width: 64, bound: Fixed::constant(bound) });
        self.predicate.steps.splice(self.stage..self.stage, tests.map(Step::Test));
        self.ranges.values().all(|range| !range.is_bottom()).then_some(())
    }

    fn copy_test(&mut self, test: Test) -> Option<Test> {
        Some(match test {
            Test::NonNegative(number) => Test::NonNegative(self.copy(&number)?),
            Test::Indices { first, more, width, length } => Test::Indices {
                first: self.copy(&first)?,
                more,
                width,
                length: self.copy(&Fixed::symbol(length))?.sole_symbol()?,
            },
            Test::Below { value, width, bound } => {
                Test::Below { value: self.copy(&value)?, width, bound: self.copy(&bound)? }
            }
            Test::NotBelow { value, width, bound } => {
                Test::NotBelow { value: self.copy(&value)?, width, bound: self.copy(&bound)? }
            }
        })
    }

    /// A polynomial over the atoms of the predicate.
    fn copy(&mut self, number: &Fixed) -> Option<Fixed> {
        number.map(|atom| {
            if self.copies[atom].is_none() {
                let definition = match &self.draft.atoms[atom].0 {
                    Definition::Min(a, b) => Definition::Min(self.copy(a)?, self.copy(b)?),
                    Definition::Max(a, b) => Definition::Max(self.copy(a)?, self.copy(b)?),
                    Definition::Quotient(a, b) => Definition::Quotient(self.copy(a)?, self.copy(b)?),
                    &Definition::Clamp(of, limit) => {
                        Definition::Clamp(self.copy(&Fixed::symbol(of))?.sole_symbol()?, limit)
                    }
                    input => input.clone(),
                };
                self.copies[atom] = Some(self.predicate.atoms.push(definition));
            }
            self.copies[atom]
        })
    }
}
