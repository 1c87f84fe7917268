//! Runs kernels on slices of every length up to a limit, so that each check passes exactly and fails by one.

#![allow(dead_code)]

use std::fmt::Debug;
use std::hint::black_box;
use std::panic::{AssertUnwindSafe, catch_unwind, set_hook};

pub type Kernel = fn(&mut [u32], &[u32], usize, usize);

const LONGEST: usize = 160;

/// Prints which check fails, with its index and length, and then what has been stored.
pub fn show<T: Debug>(mut state: T, run: impl FnOnce(&mut T)) {
    set_hook(Box::new(|failure| println!("{failure}")));
    let _ = catch_unwind(AssertUnwindSafe(|| run(black_box(&mut state))));
    println!("{state:?}");
}

/// A kernel must end even if its last argument is huge.
pub fn sweep(kernels: &[Kernel]) {
    let data: Vec<u32> = (0..LONGEST as u32).map(|i| i.wrapping_mul(2654435761) >> 8).collect();
    let sizes = [(0, 9), (9, 0), (1, 1), (3, 11), (11, 3), (12, 10), (40, 2), (9, 1 << 63), (9, usize::MAX)];
    for (index, kernel) in kernels.iter().enumerate() {
        for (n, m) in sizes {
            for (out, from) in (0..=LONGEST).flat_map(|length| [(length, LONGEST), (LONGEST, length)]) {
                let mut stored = data.clone();
                show((index, n, m, out, from), |_| black_box(kernel)(&mut stored[..out], &data[..from], n, m));
                println!("{}", stored.iter().fold(0u32, |hash, &word| hash.rotate_left(5).wrapping_mul(31) ^ word));
            }
        }
    }
}
