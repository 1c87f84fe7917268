//! Tight closure as a textbook gives it, one entry at a time: the reference for tests and benchmarks.

/// No bound.
pub const NONE: i32 = i32::MAX;

/// The length of two paths, one after the other.
pub fn add(a: i32, b: i32) -> i32 {
    if a == NONE || b == NONE { NONE } else { a.saturating_add(b) }
}

/// Closes a square matrix with `nodes` rows, whose entry `(i, j)` bounds literal `i` minus literal `j`.
/// A full closure has every node among its `pivots`. Gives `false` if there is no integer point.
pub fn close(matrix: &mut [i32], nodes: usize, pivots: impl IntoIterator<Item = usize>) -> bool {
    for k in pivots {
        for i in 0..nodes {
            for j in 0..nodes {
                let path = add(matrix[i * nodes + k], matrix[k * nodes + j]);
                if path < matrix[i * nodes + j] {
                    matrix[i * nodes + j] = path;
                }
            }
        }
    }
    let upper: Vec<i32> = (0..nodes)
        .map(|i| matrix[i * nodes + (i ^ 1)])
        .map(|twice| if twice == NONE { NONE } else { twice >> 1 })
        .collect();
    for i in 0..nodes {
        for j in 0..nodes {
            matrix[i * nodes + j] = matrix[i * nodes + j].min(add(upper[i], upper[j ^ 1]));
        }
    }
    (0..nodes).all(|i| matrix[i * nodes + i] >= 0)
}
