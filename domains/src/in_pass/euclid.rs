//! Divisibility of `i128`s, with short cuts for the small values that programs mostly hold.

/// The greatest common divisor, which is 0 only for two zeros. If it is 2^127, its half.
pub(crate) fn gcd(a: i128, b: i128) -> i128 {
    let (mut a, mut b) = (a.unsigned_abs(), b.unsigned_abs());
    if a == 1 || b == 1 {
        return 1;
    }
    while b != 0 {
        (a, b) = match (u64::try_from(a), u64::try_from(b)) {
            (Ok(x), Ok(y)) => (b, u128::from(x % y)),
            _ => (b, a % b),
        };
    }
    i128::try_from(a).unwrap_or(1 << 126)
}

/// A checked product.
#[inline]
pub(crate) fn times(a: i128, b: i128) -> Option<i128> {
    match (i64::try_from(a), i64::try_from(b)) {
        (Ok(a), Ok(b)) => Some(i128::from(a) * i128::from(b)),
        _ => a.checked_mul(b),
    }
}

/// The residue of `value` in `0..modulus`, for a positive modulus.
#[inline]
pub(crate) fn residue(value: i128, modulus: i128) -> i128 {
    if modulus & (modulus - 1) == 0 {
        return value & (modulus - 1);
    }
    match (i64::try_from(value), i64::try_from(modulus)) {
        (Ok(value), Ok(modulus)) => value.rem_euclid(modulus).into(),
        _ => value.rem_euclid(modulus),
    }
}

/// `(g, u, v)` with `g = gcd(a, b) = u*a + v*b`, for `a, b >= 0`. Neither factor exceeds `max(a, b, 1)`.
pub(crate) fn bezout(a: i128, b: i128) -> (i128, i128, i128) {
    let (mut last, mut next) = ((a, 1, 0), (b, 0, 1));
    while next.0 != 0 {
        let quotient = last.0 / next.0;
        (last, next) = (next, (last.0 - quotient * next.0, last.1 - quotient * next.1, last.2 - quotient * next.2));
    }
    last
}

/// `value / divisor` rounded down, for a positive divisor.
#[inline]
pub(crate) fn div_floor(value: i128, divisor: i128) -> i128 {
    if divisor & (divisor - 1) == 0 {
        return value >> divisor.trailing_zeros();
    }
    match (i64::try_from(value), i64::try_from(divisor)) {
        (Ok(value), Ok(divisor)) => value.div_euclid(divisor).into(),
        _ => value.div_euclid(divisor),
    }
}
