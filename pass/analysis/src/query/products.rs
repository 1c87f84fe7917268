//! Products of variables: each is a variable of its own, tied to its factors by lemmas that the search asks for.
//!
//! For `n >= 0`, a difference `d` of cofactors and any integer `t`, either `d >= t` and `d * n >= t * n`, or
//! `d < t` and `d * n <= (t - 1) * n`. With `t` 0 and 1, that is how `i != k` keeps rows `i * n` and `k * n` a whole
//! width apart.

use octalias_domains::{Interval, Lattice};
use smallvec::smallvec;

use super::context::{Atom, Context};
use super::search::{Case, Cases};
use super::simplex::{UNIT, Var};
use crate::invariants::linear::{Form, NonLinear};
use crate::ir::Signedness::Signed;
use crate::ir::{BinaryOp, Op, Sum, Term};
use crate::tuning::MAX_FACTOR_BOUND;

#[derive(Clone, Copy)]
pub(super) struct Product {
    factors: [Var; 2],
    var: Var,
}

/// `product = cofactor * factor`.
struct Multiple {
    product: Sum<Var>,
    cofactor: Sum<Var>,
    factor: Var,
}

impl Context<'_, '_> {
    pub fn multiply(&mut self, a: &Sum<Var>, b: &Sum<Var>) -> Option<Sum<Var>> {
        match (a.as_constant(), b.as_constant()) {
            (Some(factor), _) => return b.scale(factor),
            (_, Some(factor)) => return a.scale(factor),
            _ if !self.analysis.config.families.linearisation => return None,
            _ => {}
        }
        // Constants are multiplied out, so that `i * n` and `(i + 1) * 2 * n` share a product.
        let [(p, x), (q, y)] = [self.as_multiple(a)?, self.as_multiple(b)?];
        let product = Sum::variable(self.product(x, y)).scale(p.checked_mul(q)?)?;
        product.add_scaled(&Sum::variable(x), p.checked_mul(b.constant)?)?.add_scaled(b, a.constant)
    }

    /// If the atom is `a * b / divisor`: with `a` below the divisor, it is below `b`. That is how a hash or a position
    /// is scaled to a length. It also holds if an unsigned product wraps, which only makes it smaller.
    pub fn bound_scaling(&mut self, atom: Atom, dividend: &Form, divisor: &Sum<Var>) -> Option<()> {
        let Atom { site, defined, .. } = atom;
        let (&[(Term::Value(product, reading), 1)], 0) = (dividend.sum.terms(), dividend.sum.constant) else {
            return None;
        };
        let data = &self.analysis.function.values[product];
        if !matches!(data.op, Op::Binary(BinaryOp::Mul, ..)) {
            return None;
        }
        let shape = self.linearise(site, defined, |lineariser| lineariser.shape(product, reading, defined));
        let NonLinear::Product { factors, wraps } = shape else { return None };
        if wraps && reading == Signed && !(factors[0].bounds * factors[1].bounds).leq(&Signed.range(data.width)) {
            return None;
        }
        let [x, y] = factors.map(|factor| self.import(&factor.sum, site, defined));
        for (a, b) in [(&x, &y), (&y, &x)] {
            let (excess, room) = (a.minus(divisor)?, b.minus(&Sum::variable(atom.var))?);
            self.either([
                smallvec![(room.clone(), Interval::at_least(1))],
                smallvec![(excess.clone(), Interval::at_least(1))],
                smallvec![(excess, Interval::ZERO), (room.clone(), Interval::ZERO)],
                smallvec![(b.clone(), Interval::ZERO), (room, Interval::ZERO)],
                smallvec![(b.clone(), Interval::at_most(-1))],
                smallvec![(divisor.clone(), Interval::at_most(0))],
            ]);
        }
        Some(())
    }

    /// A sum, less its constant, as a multiple of one variable.
    fn as_multiple(&mut self, sum: &Sum<Var>) -> Option<(i128, Var)> {
        let factor = i128::from(sum.content() * sum.terms()[0].1.signum());
        let primitive = Sum::from_terms(sum.terms().iter().map(|&(x, c)| (x, i128::from(c) / factor)), 0)?;
        Some((factor, self.name(&primitive)))
    }

    fn product(&mut self, x: Var, y: Var) -> Var {
        let factors = [x.min(y), x.max(y)];
        if let Some(known) = self.products.iter().find(|product| product.factors == factors) {
            return known.var;
        }
        let var = self.simplex.variable();
        let [(a, a_reasons), (b, b_reasons)] = factors.map(|factor| self.simplex.bounds(&Sum::variable(factor)));
        // A bound near the limit of the arithmetic is of no use, and would overflow the rows that it enters.
        let modest = |bound: Option<i128>| bound.filter(|bound| bound.abs() < 1 << 80);
        let bounds = Interval::between(modest((a * b).lo()), modest((a * b).hi()));
        self.simplex.constrain(&Sum::variable(var), bounds, a_reasons | b_reasons);
        self.products.push(Product { factors, var });
        var
    }

    /// A lemma that the current solution breaks: the plainest one, and first those that relate two products.
    pub fn broken_product_lemma(&self) -> Option<Cases> {
        let single = |p: &Product, [cofactor, factor]: [Var; 2]| Multiple {
            product: Sum::variable(p.var),
            cofactor: Sum::variable(cofactor),
            factor,
        };
        let singles =
            self.products.iter().flat_map(|p| [single(p, p.factors), single(p, [p.factors[1], p.factors[0]])]);
        let singles: Vec<_> = singles.collect();
        let pairs = singles.iter().enumerate().flat_map(|(i, a)| singles[..i].iter().map(move |b| (a, b)));
        let estimate = |sum: &Sum<Var>| self.simplex.estimate(sum);
        // A cofactor such as `m - i` may be named by its negation, and then it is the sum of two that is small.
        let combined = |(a, b): (&Multiple, &Multiple)| {
            let sign = if (estimate(&a.cofactor) < 0) == (estimate(&b.cofactor) < 0) { -1 } else { 1 };
            let (product, cofactor) =
                (a.product.add_scaled(&b.product, sign)?, a.cofactor.add_scaled(&b.cofactor, sign)?);
            Some(Multiple { product, cofactor, factor: a.factor })
        };
        let differences: Vec<_> =
            pairs.filter(|(a, b)| a.factor == b.factor && a.product != b.product).filter_map(combined).collect();
        // In `(y * w) * c + x * c < (h * w) * c`, it is the largest less the two others that is small.
        let rest = |whole: &Multiple| {
            let mut parts = singles.iter().filter(|part| part.factor == whole.factor && part.product != whole.product);
            let (Some(a), Some(b), None) = (parts.next(), parts.next(), parts.next()) else { return None };
            let is_largest = [a, b].iter().all(|part| estimate(&part.cofactor) <= estimate(&whole.cofactor));
            let less = |whole: &Sum<Var>, a, b| whole.minus(a)?.minus(b).filter(|_| is_largest);
            let (product, cofactor) =
                (less(&whole.product, &a.product, &b.product)?, less(&whole.cofactor, &a.cofactor, &b.cofactor)?);
            Some(Multiple { product, cofactor, factor: whole.factor })
        };
        let rests: Vec<_> = singles.iter().filter_map(rest).collect();

        let wrong = |m: &&Multiple| {
            estimate(&m.cofactor).saturating_mul(estimate(&Sum::variable(m.factor)))
                != estimate(&m.product).saturating_mul(UNIT)
        };
        let wrong: Vec<_> = rests.iter().chain(&differences).chain(&singles).filter(wrong).collect();
        let at = |thresholds: &dyn Fn(&Multiple) -> [i128; 2]| {
            let lemmas = wrong.iter().flat_map(|m| thresholds(m).map(|t| self.product_lemma(m, t)));
            lemmas.flatten().find(|lemma| self.breaks(lemma))
        };
        let near_solution = |m: &Multiple| {
            [0, 1].map(|up| (estimate(&m.cofactor).div_euclid(UNIT) + up).clamp(-MAX_FACTOR_BOUND, MAX_FACTOR_BOUND))
        };
        at(&|_| [1, 0]).or_else(|| at(&|_| [2, -1])).or_else(|| at(&near_solution))
    }

    /// The lemma at threshold `t`: `(cofactor - t) * (factor - bound)` has a known sign for each bound on the factor.
    fn product_lemma(&self, multiple: &Multiple, t: i128) -> Option<Cases> {
        let Multiple { product, cofactor, factor } = multiple;
        let factor = Sum::variable(*factor);
        let (bounds, reasons) = self.simplex.bounds(&factor);
        let (positive, negative) = (Interval::at_least(0), Interval::at_most(0));
        // An unsigned factor is never negative; a signed one is first split by its sign.
        let least = bounds.lo().filter(|&lo| lo >= -MAX_FACTOR_BOUND).map(|lo| (lo.min(MAX_FACTOR_BOUND), 1));
        let greatest = bounds.hi().filter(|&hi| hi <= MAX_FACTOR_BOUND).map(|hi| (hi.max(-MAX_FACTOR_BOUND), -1));
        let case = |t: i128, side: Interval| -> Option<Case> {
            let excess = cofactor.offset(-t)?;
            let mut case: Case = smallvec![(excess.clone(), side)];
            for (bound, sign) in least.into_iter().chain(greatest) {
                case.push((product.add_scaled(&factor, -t)?.add_scaled(&excess, -bound)?.scale(sign)?, side));
            }
            Some(case)
        };
        if !bounds.leq(&positive) && !bounds.leq(&negative) && least.or(greatest).is_none() {
            let cases = [positive, Interval::at_most(-1)].map(|side| smallvec![(factor.clone(), side)]);
            return Some(Cases { cases: cases.into(), reasons: 0, forced: true });
        }
        Some(Cases { cases: vec![case(t, positive)?, case(t - 1, negative)?], reasons, forced: false })
    }
}
