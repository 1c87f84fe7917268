//! Linear forms that are congruent to a value, and the step from congruent to equal.

use octalias_domains::{Interval, Lattice};

use super::Lineariser;
use crate::ir::Signedness::{Signed, Unsigned};
use crate::ir::{BinaryOp, Cast, Flags, Op, Signedness, Sum, Term, Value};
use crate::tuning::{EXPANSION_STEPS, MAX_LINEAR_FACTOR};

/// A sum that equals some value modulo 2^width.
#[derive(Clone, Debug)]
pub(crate) struct Form {
    pub sum: Sum<Term>,
    /// Bounds on the sum itself, before any wrapping.
    pub bounds: Interval,
}

impl Form {
    pub fn constant(value: i128) -> Self {
        Self { sum: Sum::constant(value), bounds: Interval::point(value) }
    }

    /// `self + factor * other`.
    pub fn add_scaled(&self, other: &Self, factor: i128) -> Option<Self> {
        let sum = self.sum.add_scaled(&other.sum, factor)?;
        let bounds = match (sum.as_constant(), factor) {
            (Some(constant), _) => Interval::point(constant),
            (_, 1) => self.bounds + other.bounds,
            _ => self.bounds + other.bounds * Interval::point(factor),
        };
        Some(Self { sum, bounds })
    }

    /// The form that equals the value under `reading`, if the bounds settle how often this one wraps.
    pub fn fit(&self, reading: Signedness, width: u8) -> Option<Self> {
        let (first, last) = window(self.bounds, reading, width)?;
        if first != last {
            return None;
        }
        if first == 0 {
            return Some(self.clone());
        }
        let shift = first.checked_mul(-1 << width)?;
        Some(Self { sum: self.sum.offset(shift)?, bounds: self.bounds + Interval::point(shift) })
    }
}

/// The least and the greatest number of times that 2^`width` must be taken from a member of `bounds` to bring it
/// into the range of `reading`.
pub(crate) fn window(bounds: Interval, reading: Signedness, width: u8) -> Option<(i128, i128)> {
    let least = reading.range(width).lo()?;
    Some((bounds.lo()?.checked_sub(least)? >> width, bounds.hi()?.checked_sub(least)? >> width))
}

impl Lineariser<'_, '_> {
    /// A form congruent to `value`. Where there is a choice, it is the one that suits `reading`.
    pub fn modular(&mut self, value: Value, reading: Signedness, defined: bool) -> Form {
        self.fuel = EXPANSION_STEPS;
        self.form(value, reading, defined)
    }

    /// A form equal to `value` under `reading`.
    pub fn exact(&mut self, value: Value, reading: Signedness, defined: bool) -> Form {
        let form = self.modular(value, reading, defined);
        self.settle(value, &form, reading)
    }

    /// The form of an operation that is linear, looking through it whatever an earlier expansion has spent.
    pub(super) fn operation(&mut self, value: Value, reading: Signedness, defined: bool) -> Option<Form> {
        self.fuel = EXPANSION_STEPS;
        self.linear(value, reading, defined)
    }

    /// Turns a form congruent to `value` into an equal one, which at worst is the value as a term.
    pub(super) fn settle(&self, value: Value, form: &Form, reading: Signedness) -> Form {
        form.fit(reading, self.width(value)).unwrap_or_else(|| {
            self.stop_at(value);
            self.term(value, reading)
        })
    }

    pub(super) fn term(&self, value: Value, reading: Signedness) -> Form {
        Form { sum: Sum::of(value, reading), bounds: self.word(value).range(reading) }
    }

    fn form(&mut self, value: Value, reading: Signedness, defined: bool) -> Form {
        if let Some(constant) = self.constant(value, Signed) {
            return Form::constant(constant);
        }
        let defined = defined || self.analysis.is_defined(value, self.at);
        let Some(mut form) = self.linear(value, reading, defined) else { return self.leaf(value, defined) };
        // A guard may have tested the value itself.
        let tested = self.analysis.swept(value, self.at);
        if let Some(reading) = [reading, other(reading)].into_iter().find(|r| form.bounds.leq(&r.range(tested.width())))
        {
            form = self.clamp(form, tested.range(reading));
        }
        form
    }

    /// A value that is not expanded, under its own reading.
    pub(super) fn leaf(&mut self, value: Value, defined: bool) -> Form {
        let reading = self.analysis.reading(value);
        let form = self.term(value, reading);
        match self.analysis.function.values[value].op {
            Op::Binary(BinaryOp::Mul, flags, a, b) if defined && flags.no_wrap(reading) && self.fuel > 0 => {
                self.fuel -= 1;
                let [a, b] = [a, b].map(|factor| self.settled(factor, reading, true).bounds);
                self.clamp(form, a * b)
            }
            _ => form,
        }
    }

    fn settled(&mut self, value: Value, reading: Signedness, defined: bool) -> Form {
        let form = self.form(value, reading, defined);
        self.settle(value, &form, reading)
    }

    fn clamp(&mut self, form: Form, within: Interval) -> Form {
        let bounds = form.bounds.meet(&within);
        if bounds != form.bounds {
            self.facts.push((form.sum.clone(), within));
        }
        if bounds.is_bottom() { form } else { Form { bounds, ..form } }
    }

    fn linear(&mut self, value: Value, reading: Signedness, defined: bool) -> Option<Form> {
        self.fuel = self.fuel.checked_sub(1)?;
        let data = &self.analysis.function.values[value];
        let width = data.width;
        let kept = |flags: Flags| if defined { flags } else { Flags::NONE };
        match data.op {
            Op::Const(_) => Some(Form::constant(self.constant(value, reading)?)),
            Op::Phi(ref inputs) if inputs.len() == 1 => Some(self.form(inputs[0].1, reading, defined)),
            Op::Binary(op @ (BinaryOp::Add | BinaryOp::Sub), flags, a, b) => {
                let sign = if op == BinaryOp::Add { 1 } else { -1 };
                self.arithmetic([a, b], kept(flags), reading, defined, |[a, b]| a.add_scaled(&b, sign))
            }
            Op::Binary(BinaryOp::Mul, flags, a, b) if [a, b].iter().any(|&v| self.constant(v, Signed).is_some()) => {
                self.arithmetic([a, b], kept(flags), reading, defined, |[a, b]| match b.sum.as_constant() {
                    Some(factor) => scaled(&a, factor),
                    None => scaled(&b, a.sum.as_constant()?),
                })
            }
            Op::Binary(BinaryOp::Shl, flags, a, b) => {
                let shift = self.constant(b, Unsigned).filter(|&shift| shift < width.into())?;
                self.arithmetic([a], kept(flags), reading, defined, |[a]| scaled(&a, 1 << shift))
            }
            // Flipping every bit that can be set is a subtraction.
            Op::Binary(BinaryOp::Xor, _, a, b) => {
                let mask = self.constant(b, Signed).filter(|mask| mask & (mask + 1) == 0)?;
                let covered = mask == -1 || self.word(a).range(Unsigned).leq(&Interval::new(0, mask));
                if !covered {
                    self.stop_at(value);
                }
                Form::constant(mask).add_scaled(&covered.then(|| self.form(a, reading, defined))?, -1)
            }
            Op::Offset(flags, base, offset) => {
                let (flags, start) = (kept(flags), self.form(base, Unsigned, defined));
                let step = self.form(offset, if flags.signed || !flags.unsigned { Signed } else { Unsigned }, defined);
                let Some(reading) = promised(flags, Signed, width, std::slice::from_ref(&step)) else {
                    return start.add_scaled(&step, 1);
                };
                let mut step = self.settle(offset, &step, reading);
                if flags.signed && flags.unsigned {
                    step = self.clamp(step, Interval::new(0, Signed.range(width).hi()?));
                }
                let address = self.settle(base, &start, Unsigned).add_scaled(&step, 1)?;
                Some(self.clamp(address, Unsigned.range(width)))
            }
            Op::Cast(Cast::SExt, _, a) => Some(self.settled(a, Signed, defined)),
            Op::Cast(Cast::ZExt, flags, a) if kept(flags).signed => {
                let form = self.form(a, Signed, true);
                let form = form.fit(Unsigned, self.width(a)).unwrap_or_else(|| self.settle(a, &form, Signed));
                Some(self.clamp(form, Interval::new(0, Signed.range(self.width(a)).hi()?)))
            }
            Op::Cast(Cast::ZExt, _, a) => Some(self.settled(a, Unsigned, defined)),
            Op::Cast(Cast::Trunc, flags, a) => {
                let form = self.form(a, reading, defined);
                let Some(reading) = promised(kept(flags), reading, self.width(a), std::slice::from_ref(&form)) else {
                    return Some(form);
                };
                let form = self.settle(a, &form, reading);
                Some(self.clamp(form, reading.range(width)))
            }
            _ => None,
        }
    }

    /// Combines the forms of operands, and bounds the result by whichever flags apply to them.
    fn arithmetic<const N: usize>(
        &mut self,
        operands: [Value; N],
        flags: Flags,
        wanted: Signedness,
        defined: bool,
        combine: impl FnOnce([Form; N]) -> Option<Form>,
    ) -> Option<Form> {
        let width = self.width(operands[0]);
        let forms = operands.map(|operand| self.form(operand, wanted, defined));
        let Some(reading) = promised(flags, wanted, width, &forms) else { return combine(forms) };
        let forms: [Form; N] = std::array::from_fn(|i| self.settle(operands[i], &forms[i], reading));
        let mut within = reading.range(width);
        let second = other(reading).range(width);
        if flags.no_wrap(other(reading)) && forms.iter().all(|form| form.bounds.leq(&second)) {
            within = within.meet(&second);
        }
        Some(self.clamp(combine(forms)?, within))
    }
}

/// The reading in which to use the flags: one that the operands already fit, or else the one that is wanted.
fn promised(flags: Flags, wanted: Signedness, width: u8, operands: &[Form]) -> Option<Signedness> {
    let fits = |reading| operands.iter().all(|form| window(form.bounds, reading, width).is_some_and(|w| w.0 == w.1));
    let free = [wanted, other(wanted)].into_iter().find(|&reading| flags.no_wrap(reading) && fits(reading));
    free.or(flags.no_wrap(wanted).then_some(wanted))
}

fn scaled(form: &Form, factor: i128) -> Option<Form> {
    Form::constant(0).add_scaled(form, Some(factor).filter(|factor| factor.abs() <= MAX_LINEAR_FACTOR)?)
}

pub(super) fn other(reading: Signedness) -> Signedness {
    if reading == Signed { Unsigned } else { Signed }
}
