//! Scalar baselines: the textbook closure that the tests use, and the same closure on a half matrix.

#[path = "../src/in_pass/octagon/textbook.rs"]
mod textbook;

use textbook::{NONE, add};

use crate::Constraint;

/// A square matrix, whose entry `(i, j)` bounds literal `i` minus literal `j`.
#[derive(Clone)]
pub struct Square {
    entries: Vec<i32>,
    nodes: usize,
}

impl Square {
    pub fn top(variables: usize) -> Self {
        let nodes = 2 * variables;
        Self { entries: (0..nodes * nodes).map(|k| if k / nodes == k % nodes { 0 } else { NONE }).collect(), nodes }
    }

    pub fn assume(&mut self, (a, b, bound): Constraint) {
        for position in [a * self.nodes + b, (b ^ 1) * self.nodes + (a ^ 1)] {
            self.entries[position] = self.entries[position].min(bound);
        }
    }

    pub fn close(&mut self) -> bool {
        textbook::close(&mut self.entries, self.nodes, 0..self.nodes)
    }

    /// Closes again after a constraint between two variables.
    pub fn close_around(&mut self, x: usize, y: usize) -> bool {
        textbook::close(&mut self.entries, self.nodes, [2 * x, 2 * x + 1, 2 * y, 2 * y + 1])
    }

    pub fn join(&self, other: &Self) -> Self {
        Self { entries: self.entries.iter().zip(&other.entries).map(|(a, b)| *a.max(b)).collect(), ..*self }
    }

    pub fn bound(&self, a: usize, b: usize) -> Option<i32> {
        Some(self.entries[a * self.nodes + b]).filter(|&bound| bound != NONE)
    }

    pub fn half(&self) -> Half {
        let rows = self.entries.chunks(self.nodes).enumerate();
        Half { entries: rows.flat_map(|(i, row)| row[..=i | 1].iter().copied()).collect(), nodes: self.nodes }
    }
}

/// The lower half of a square matrix (Miné's thesis, section 4.5.1).
#[derive(Clone, PartialEq)]
pub struct Half {
    entries: Vec<i32>,
    nodes: usize,
}

impl Half {
    fn get(&self, i: usize, j: usize) -> i32 {
        let (i, j) = if j <= (i | 1) { (i, j) } else { (j ^ 1, i ^ 1) };
        self.entries[(i + 1) * (i + 1) / 2 + j]
    }

    /// Both literals of a variable are one pivot, so each entry is visited once for each variable.
    pub fn close(&mut self) -> bool {
        for plus in (0..self.nodes).step_by(2) {
            let minus = plus + 1;
            let mut position = 0;
            for i in 0..self.nodes {
                let (to_plus, to_minus) = (self.get(i, plus), self.get(i, minus));
                let (to_plus, to_minus) = (
                    to_plus.min(add(to_minus, self.get(minus, plus))),
                    to_minus.min(add(to_plus, self.get(plus, minus))),
                );
                for j in 0..=i | 1 {
                    let path = add(to_plus, self.get(plus, j)).min(add(to_minus, self.get(minus, j)));
                    self.entries[position] = self.entries[position].min(path);
                    position += 1;
                }
            }
        }
        let halve = |twice| if twice == NONE { NONE } else { twice >> 1 };
        let upper: Vec<_> = (0..self.nodes).map(|i| halve(self.get(i, i ^ 1))).collect();
        let pairs = (0..self.nodes).flat_map(|i| (0..=i | 1).map(move |j| (i, j)));
        for ((i, j), entry) in pairs.zip(&mut self.entries) {
            *entry = add(upper[i], upper[j ^ 1]).min(*entry);
        }
        (0..self.nodes).all(|i| self.get(i, i) >= 0)
    }
}
