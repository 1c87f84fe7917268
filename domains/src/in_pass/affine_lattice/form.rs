//! Linear forms with a modulus, and the passage from generators to constraints.

use std::fmt;

use super::echelon::{Echelon, subtract};
use crate::in_pass::euclid::{gcd, residue, times};

/// The values `sum of coefficient * variable + constant + modulus * k`, for every integer `k`.
///
/// Modulus 0 makes the form exact, and modulus 1 makes it any integer.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct LatticeForm {
    /// Pairs of a variable and its coefficient.
    pub terms: Vec<(usize, i128)>,
    /// The constant term.
    pub constant: i128,
    /// The step between the values.
    pub modulus: i128,
}

/// The sum of `terms` at `point`.
pub(super) fn evaluate(terms: &[(usize, i128)], point: &[i128]) -> Option<i128> {
    terms.iter().try_fold(0i128, |sum, &(variable, coefficient)| match point[variable] {
        0 => Some(sum),
        value => sum.checked_add(times(coefficient, value)?),
    })
}

/// Appends the constraints that describe `points`. On overflow, those found so far stay.
///
/// Going through the columns in order solves for the multiple of each row that a point needs, as a
/// linear form over a denominator. That multiple must be an integer; with no row, nothing may be left.
pub(super) fn describe(points: &Echelon, constraints: &mut Vec<LatticeForm>) -> Option<()> {
    let n = points.origin().len();
    let mut multiples: Vec<(usize, Vec<i128>, i128)> = Vec::new();
    for column in 0..n {
        let pivot = points.row(column)[column];
        let is_free = pivot == 1 && points.row(column)[column + 1..].iter().all(|&entry| entry == 0);
        if is_free {
            continue;
        }
        // A constant.
        if (0..=column).all(|row| points.row(row)[column] == 0) {
            let constant = points.origin()[column].checked_neg()?;
            constraints.push(LatticeForm { terms: vec![(column, 1)], constant, modulus: 0 });
            continue;
        }
        let (mut rest, mut denominator) = (vec![0; n], 1i128);
        rest[column] = 1;
        for (row, numerator, divisor) in multiples.iter().filter(|(row, ..)| points.row(*row)[column] != 0) {
            let factor = divisor / gcd(*divisor, denominator);
            if factor != 1 {
                denominator = denominator.checked_mul(factor)?;
                for entry in &mut rest {
                    *entry = factor.checked_mul(*entry)?;
                }
            }
            subtract(&mut rest, points.row(*row)[column].checked_mul(denominator / divisor)?, numerator)?;
        }
        let mut modulus = denominator.checked_mul(pivot)?;
        let common = rest.iter().fold(modulus, |common, &entry| gcd(common, entry));
        if common > 1 {
            rest.iter_mut().for_each(|entry| *entry /= common);
            modulus /= common;
        }
        if modulus != 1 {
            constraints.push(constraint(&rest, modulus, points.origin())?);
        }
        if pivot != 0 {
            multiples.push((column, rest, modulus));
        }
    }
    Some(())
}

/// The form with these coefficients, made as small as `modulus` allows, that is 0 at `origin`.
fn constraint(coefficients: &[i128], modulus: i128, origin: &[i128]) -> Option<LatticeForm> {
    let small = |value: i128| match modulus {
        0 => value,
        _ if residue(value, modulus) > modulus / 2 => residue(value, modulus) - modulus,
        _ => residue(value, modulus),
    };
    let terms: Vec<_> = coefficients
        .iter()
        .enumerate()
        .filter(|&(_, &c)| c != 0)
        .map(|(x, &c)| (x, small(c)))
        .filter(|term| term.1 != 0)
        .collect();
    let constant = small(evaluate(&terms, origin)?.checked_neg()?);
    Some(LatticeForm { terms, constant, modulus })
}

/// Shows variable `i` as `xi`.
impl fmt::Display for LatticeForm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let variables = self.terms.iter().map(|&(variable, coefficient)| match coefficient.unsigned_abs() {
            1 => (coefficient, format!("x{variable}")),
            size => (coefficient, format!("{size}*x{variable}")),
        });
        let constant = (self.constant != 0 || self.terms.is_empty())
            .then(|| (self.constant, self.constant.unsigned_abs().to_string()));
        for (position, (value, text)) in variables.chain(constant).enumerate() {
            let signs = if position == 0 { ["", "-"] } else { [" + ", " - "] };
            write!(f, "{}{text}", signs[usize::from(value < 0)])?;
        }
        if self.modulus == 0 { Ok(()) } else { write!(f, " mod {}", self.modulus) }
    }
}
