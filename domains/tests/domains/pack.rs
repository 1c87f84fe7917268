//! Packed octagons and packs in the shared suite.

use octalias_domains::{Affine, Components, Interval, Lattice, Literal, Pack, PackedOctagon, RelationKind, Scalar};

use crate::random::Random;
use crate::suite::{Form, Subject, Test, Transfer, check_lattice, check_transfer};

const VARIABLES: usize = 3;

fn literals() -> Vec<Literal> {
    (0..VARIABLES).flat_map(|x| [Literal::plus(x), Literal::minus(x)]).collect()
}

impl Subject for PackedOctagon {
    const DIMENSION: usize = VARIABLES;
    const RADIUS: i128 = 2;
    const SIZE: i128 = 3;
    const EXACT_MEET: bool = true;

    fn random(random: &mut Random, size: i128) -> Self {
        let mut octagon = Self::top(VARIABLES);
        for _ in 0..random.index(7) {
            let [a, b] = [(); 2].map(|()| random.pick(&literals()));
            match random.index(3) {
                0 if a != b => octagon.assume_distinct(a, b),
                _ => octagon.assume_difference(a, b, random.between(-1, size)),
            }
        }
        octagon
    }

    fn holds(&self, point: &[i128]) -> bool {
        let (all, value) = (literals(), |a: Literal| a.sign() * point[a.variable()]);
        let satisfies = |a, b| {
            self.difference(a, b).is_none_or(|bound| value(a) - value(b) <= bound)
                && (value(a) != value(b) || !self.are_distinct(a, b))
        };
        all.iter().all(|&a| all.iter().all(|&b| satisfies(a, b))) && !self.is_bottom()
    }
}

fn affine(form: &Form) -> Affine {
    let constant = Affine::constant(Scalar::point(form.constant));
    form.terms().into_iter().fold(constant, |sum, (x, coefficient)| sum.add(&Affine::variable(x).scale(coefficient)))
}

impl Subject for Pack {
    const DIMENSION: usize = VARIABLES;
    const RADIUS: i128 = 2;
    const SIZE: i128 = 2;

    fn random(random: &mut Random, size: i128) -> Self {
        (0..random.index(5)).fold(Self::top(VARIABLES, Components::ALL), |mut pack, _| {
            let form = Form::random(random, VARIABLES, size);
            if random.one_in(4) {
                pack.assume_multiple(&affine(&form), random.between(2, 4));
                return pack;
            }
            pack.tested(random.pick(&[Test::Zero, Test::NonZero, Test::NonPositive, Test::NonPositive]), &form)
        })
    }

    fn holds(&self, point: &[i128]) -> bool {
        (0..VARIABLES).all(|x| self.scalar(x).contains(point[x]))
            && self.relations().iter().all(|relation| {
                let sum = relation.terms.iter().map(|&(x, c)| c * point[x]).sum::<i128>() + relation.constant;
                match relation.kind {
                    RelationKind::NonNegative => sum >= 0,
                    RelationKind::Zero => sum == 0,
                    RelationKind::NonZero => sum != 0,
                    RelationKind::MultipleOf(modulus) => sum % modulus == 0,
                }
            })
    }
}

impl Transfer for Pack {
    fn assigned(&self, variable: usize, form: &Form) -> Self {
        let mut pack = self.clone();
        pack.assign(&[(variable, affine(form))]);
        pack
    }

    fn tested(&self, test: Test, form: &Form) -> Self {
        let mut pack = self.clone();
        match test {
            Test::Zero => pack.assume_in(&affine(form), Interval::point(0)),
            Test::NonZero => pack.assume_nonzero(&affine(form)),
            Test::NonPositive => pack.assume_in(&affine(form), Interval::at_most(0)),
        }
        pack
    }

    fn forgotten(&self, variable: usize) -> Self {
        let mut pack = self.clone();
        pack.forget(variable);
        pack
    }

    fn is_exact_test(test: Test, form: &Form) -> bool {
        let is_octagonal = form.terms().len() <= 2 && form.coefficients.iter().all(|c| c.abs() <= 1);
        test == Test::Zero || is_octagonal && (test == Test::NonPositive || form.constant == 0)
    }
}

#[test]
fn packed_octagons_pass_the_suite() {
    check_lattice::<PackedOctagon>(40);
}

#[test]
fn packs_pass_the_suite() {
    check_lattice::<Pack>(60);
    check_transfer::<Pack>(60);
}
