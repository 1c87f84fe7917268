//! Vectorised tight closure.
//!
//! Closure is Floyd-Warshall with both literals of a variable as one pivot (Miné's thesis, section 4.3.4), then one
//! tightening and one strengthening pass, which is enough for integers (Bagnara, Hill and Zaffanella, 2008).
//! After new constraints on a closed matrix, a shortest path is made of old entries and new edges, so only the
//! variables of the new edges need to be pivots: the same loop is the incremental closure.

use super::entry::{INFINITE, LIMIT, Layout, triangle};
use super::simd::{Kernel, Vectors};

/// Infinity as an operand: adding any other operand neither overflows nor gets below `INFINITE`.
const HUGE: i32 = i32::MAX / 2;

/// Makes entries fit for one addition without a test. The minimum with the old entry then saturates the sum.
#[inline(always)]
fn operand<V: Vectors>(simd: V, entries: V::Vector) -> V::Vector {
    simd.replace_greater(simd.max(entries, simd.splat(-LIMIT)), simd.splat(LIMIT), simd.splat(HUGE))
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
    fn run<V: Vectors>(self, simd: V) -> bool {
        match self.variables {
            0..=4 => self.in_square::<_, 8>(simd.narrow()),
            5..=8 => self.in_square::<_, 16>(simd),
            9..=16 => self.in_square::<_, 32>(simd),
            _ => self.in_square::<_, 64>(simd),
        }
    }
}

impl Close<'_> {
    #[inline(always)]
    fn in_square<V: Vectors, const N: usize>(self, simd: V) -> bool {
        let (nodes, layout) = ((2 * self.variables).min(N), Layout::of(self.entries));
        let mut square = Square { rows: [Row([0; N]); N], nodes, simd };
        square.for_each_vector(
            #[inline(always)]
            |row, column, vector| simd.store(vector, simd.load(&self.entries[layout.row_start(row) + column..])),
        );
        for variable in 0..nodes / 2 {
            if self.pivots >> variable & 1 == 1 {
                square.pivot(variable);
            }
        }
        square.tighten();
        // Rows go out in order, so each overwrites what the one before it in its plane spilled.
        square.for_each_vector(
            #[inline(always)]
            |row, column, vector| {
                let rounded = simd.max(simd.load(vector), simd.splat(-LIMIT));
                simd.store(&mut self.entries[layout.row_start(row) + column..], rounded);
            },
        );
        let (plus, minus) = self.entries.split_at_mut(layout.row_start(1));
        plus[triangle(self.variables)..].fill(INFINITE);
        minus[triangle(self.variables)..].fill(INFINITE);
        (0..nodes).all(|node| square.rows[node].0[node] >= 0)
    }
}

#[derive(Clone, Copy)]
#[repr(align(64))]
struct Row<const N: usize>([i32; N]);

/// A half matrix with aligned rows. Lanes past the end of a row hold junk that never flows into an entry.
struct Square<V, const N: usize> {
    rows: [Row<N>; N],
    nodes: usize,
    simd: V,
}

impl<V: Vectors, const N: usize> Square<V, N> {
    /// Visits the vectors that cover the half matrix, each with its row and its first column.
    #[inline(always)]
    fn for_each_vector(&mut self, mut visit: impl FnMut(usize, usize, &mut [i32])) {
        for band in 0..N / V::LANES {
            for row in band * V::LANES..self.nodes.min((band + 1) * V::LANES) {
                for index in 0..band + 1 {
                    visit(row, index * V::LANES, &mut self.rows[row].0[index * V::LANES..]);
                }
            }
        }
    }

    /// Shortens every entry by the paths through one or both literals of a variable.
    #[inline(always)]
    fn pivot(&mut self, variable: usize) {
        let (simd, plus, minus) = (self.simd, 2 * variable, 2 * variable + 1);
        let (mut from_plus, mut from_minus) = (self.rows[plus].0, self.rows[minus].0);
        for column in minus + 1..self.nodes {
            from_plus[column] = self.rows[column ^ 1].0[minus];
            from_minus[column] = self.rows[column ^ 1].0[plus];
        }
        let down = operand(simd, simd.splat(self.rows[plus].0[minus]));
        let up = operand(simd, simd.splat(self.rows[minus].0[plus]));
        for (plus, minus) in from_plus.chunks_exact_mut(V::LANES).zip(from_minus.chunks_exact_mut(V::LANES)) {
            let (p, m) = (operand(simd, simd.load(plus)), operand(simd, simd.load(minus)));
            simd.store(plus, operand(simd, simd.min(p, simd.add(down, m))));
            simd.store(minus, operand(simd, simd.min(m, simd.add(up, p))));
        }
        self.for_each_vector(
            #[inline(always)]
            |row, column, vector| {
                let via_plus = simd.add(simd.splat(from_minus[row ^ 1]), simd.load(&from_plus[column..]));
                let via_minus = simd.add(simd.splat(from_plus[row ^ 1]), simd.load(&from_minus[column..]));
                simd.store(vector, simd.min(simd.load(vector), simd.min(via_plus, via_minus)));
            },
        );
    }

    /// Rounds each unary bound to an integer, and bounds each difference by two unary bounds.
    #[inline(always)]
    fn tighten(&mut self) {
        let (simd, mut upper_of_negation) = (self.simd, [HUGE; N]);
        for (node, upper) in upper_of_negation[..self.nodes].iter_mut().enumerate() {
            let twice = self.rows[node ^ 1].0[node];
            *upper = if twice > LIMIT { HUGE } else { twice >> 1 };
        }
        self.for_each_vector(
            #[inline(always)]
            |row, column, vector| {
                let sum = simd.add(simd.splat(upper_of_negation[row ^ 1]), simd.load(&upper_of_negation[column..]));
                simd.store(vector, simd.min(simd.load(vector), sum));
            },
        );
    }
}
