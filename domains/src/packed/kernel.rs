//! The vectorised loops: tight closure, join and inclusion.
//!
//! Closure is Floyd-Warshall with both literals of a variable as one pivot (Miné's thesis, section 4.3.4), then one
//! tightening and one strengthening pass, which is enough for integers (Bagnara, Hill and Zaffanella, 2008).
//! After new constraints on a closed matrix, a shortest path is made of old entries and new edges, so only the
//! variables of the new edges need to be pivots: the same loop is the incremental closure.

use std::array;

use super::entry::{INFINITE, LIMIT, PADDING, row_start};
use super::simd::Kernel;

/// Infinity as an operand: adding any other operand neither overflows nor gets below `INFINITE`.
const HUGE: i32 = i32::MAX / 2;

/// Makes an entry fit for one addition without a test. The minimum with the old entry then saturates the sum.
#[inline(always)]
fn operand(entry: i32) -> i32 {
    if entry >= INFINITE { HUGE } else { entry.max(-LIMIT) }
}

/// Adds two operands. They cannot wrap, but an overflow check would keep the loop scalar.
#[inline(always)]
fn add(a: i32, b: i32) -> i32 {
    a.wrapping_add(b)
}

/// Tight closure in place. Gives `false` if there is no integer point.
pub(super) struct Close<'a> {
    pub entries: &'a mut [i32],
    pub variables: usize,
    /// One bit for each variable that occurs in a constraint added since the matrix was closed.
    pub pivots: u32,
}

impl Kernel for Close<'_> {
    type Output = bool;

    #[inline(always)]
    fn run<const LANES: usize>(self) -> bool {
        match self.variables {
            0..=4 => self.in_square::<8, 8>(),
            5..=8 => self.in_square::<16, LANES>(),
            9..=16 => self.in_square::<32, LANES>(),
            _ => self.in_square::<64, LANES>(),
        }
    }
}

impl Close<'_> {
    #[inline(always)]
    fn in_square<const N: usize, const LANES: usize>(self) -> bool {
        let nodes = (2 * self.variables).min(N);
        let mut square = Square::<N, LANES>([[0; N]; N]);
        square.for_each_vector(
            nodes,
            #[inline(always)]
            |row, column, vector| vector.copy_from_slice(&self.entries[row_start(row) + column..][..LANES]),
        );
        for variable in 0..nodes / 2 {
            if self.pivots >> variable & 1 == 1 {
                square.pivot(nodes, variable);
            }
        }
        let feasible = square.tighten(nodes);
        // Rows go out in order, so each overwrites what the one before it spilled.
        square.for_each_vector(
            nodes,
            #[inline(always)]
            |row, column, vector| {
                let rounded: [i32; LANES] = array::from_fn(|lane| vector[lane].max(-LIMIT));
                self.entries[row_start(row) + column..][..LANES].copy_from_slice(&rounded);
            },
        );
        self.entries[row_start(nodes)..][..PADDING].fill(INFINITE);
        feasible
    }
}

/// A half matrix with aligned rows. Lanes past the end of a row hold junk that never flows into an entry.
#[repr(align(64))]
struct Square<const N: usize, const LANES: usize>([[i32; N]; N]);

impl<const N: usize, const LANES: usize> Square<N, LANES> {
    /// Visits the vectors that cover the half matrix, each with its row and its first column.
    #[inline(always)]
    fn for_each_vector(&mut self, nodes: usize, mut visit: impl FnMut(usize, usize, &mut [i32; LANES])) {
        for band in 0..N / LANES {
            for row in band * LANES..nodes.min((band + 1) * LANES) {
                let (vectors, _) = self.0[row].as_chunks_mut::<LANES>();
                for (index, vector) in vectors[..=band].iter_mut().enumerate() {
                    visit(row, index * LANES, vector);
                }
            }
        }
    }

    /// Shortens every entry by the paths through one or both literals of a variable.
    #[inline(always)]
    fn pivot(&mut self, nodes: usize, variable: usize) {
        let (plus, minus) = (2 * variable, 2 * variable + 1);
        let (mut from_plus, mut from_minus) = (self.0[plus], self.0[minus]);
        for column in minus + 1..nodes {
            from_plus[column] = self.0[column ^ 1][minus];
            from_minus[column] = self.0[column ^ 1][plus];
        }
        let (down, up) = (operand(self.0[plus][minus]), operand(self.0[minus][plus]));
        for column in 0..N {
            let (p, m) = (operand(from_plus[column]), operand(from_minus[column]));
            from_plus[column] = operand(p.min(add(down, m)));
            from_minus[column] = operand(m.min(add(up, p)));
        }
        self.for_each_vector(
            nodes,
            #[inline(always)]
            |row, column, vector| {
                let (to_plus, to_minus) = (from_minus[row ^ 1], from_plus[row ^ 1]);
                *vector = array::from_fn(|lane| {
                    let via_plus = add(to_plus, from_plus[column + lane]);
                    let via_minus = add(to_minus, from_minus[column + lane]);
                    vector[lane].min(via_plus).min(via_minus)
                });
            },
        );
    }

    /// Rounds each unary bound to an integer and bounds each difference by two unary bounds.
    /// Gives `false` if a cycle is negative, before or after that.
    #[inline(always)]
    fn tighten(&mut self, nodes: usize) -> bool {
        let mut negated_upper = [HUGE; N];
        for (node, upper) in negated_upper.iter_mut().enumerate().take(nodes) {
            *upper = self.0[node ^ 1][node];
        }
        for upper in &mut negated_upper {
            *upper = if *upper >= INFINITE { HUGE } else { operand(*upper) >> 1 };
        }
        self.for_each_vector(
            nodes,
            #[inline(always)]
            |row, column, vector| {
                let upper = negated_upper[row ^ 1];
                *vector = array::from_fn(|lane| vector[lane].min(add(upper, negated_upper[column + lane])));
            },
        );
        (0..nodes).all(|node| self.0[node][node] >= 0)
    }
}

/// Raises each entry of the first matrix to that of the second.
pub(super) struct Join<'a>(pub &'a mut [i32], pub &'a [i32]);

impl Kernel for Join<'_> {
    /// Whether some entry was negative on one side only.
    type Output = bool;

    #[inline(always)]
    fn run<const LANES: usize>(self) -> bool {
        let mut signs = [0; LANES];
        for (ours, theirs) in self.0.as_chunks_mut::<LANES>().0.iter_mut().zip(self.1.as_chunks::<LANES>().0) {
            signs = array::from_fn(|lane| signs[lane] | (ours[lane] ^ theirs[lane]));
            *ours = array::from_fn(|lane| ours[lane].max(theirs[lane]));
        }
        signs.into_iter().fold(0, |all, sign| all | sign) < 0
    }
}

/// Whether no entry of the first matrix is above that of the second.
pub(super) struct Included<'a>(pub &'a [i32], pub &'a [i32]);

impl Kernel for Included<'_> {
    type Output = bool;

    #[inline(always)]
    fn run<const LANES: usize>(self) -> bool {
        let mut vectors = self.0.as_chunks::<LANES>().0.iter().zip(self.1.as_chunks::<LANES>().0);
        vectors.all(
            #[inline(always)]
            |(ours, theirs)| (0..LANES).fold(true, |all, lane| all & (ours[lane] <= theirs[lane])),
        )
    }
}
