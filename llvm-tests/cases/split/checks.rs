// The iterations known to be in bounds run without their checks. A failure comes at the same index, after the same
// stores, also for empty, one-iteration and extreme ranges. `weight` keeps LLVM from vectorising a loop as it is.
// By default, guards take these loops.
// RUN: %plain-rustc %s -Coverflow-checks=off -o %t && %t > %t.plain
// RUN: OCTALIAS_OPTIONS=no-guards %rustc -O -Ccodegen-units=1 -Cdebuginfo=1 -Cremark=octalias %s -o %t 2>&1 | FileCheck %s
// RUN: %t | diff %t.plain -
// RUN: %rustc -O -Ccodegen-units=1 %s -o %t && %t | diff %t.plain -

use std::hint::black_box;
use std::panic::{AssertUnwindSafe, catch_unwind, set_hook};

#[inline(never)]
fn strided(out: &mut [u32], from: &[u32], n: usize, offset: usize) {
    let mut weight = 0.0;
    for i in 0..n {
        // CHECK-DAG: checks.rs:[[@LINE+1]]:{{.*}} split the loop: the iterations known to pass 3 checks
        out[i] += from[offset + 2 * i] * 3 + from[offset + 2 * i + 1];
        weight = weight * 0.5 + i as f32;
    }
    black_box(weight);
}

#[inline(never)]
fn downwards(out: &mut [u32], from: &[u32], n: usize, offset: usize) {
    let mut weight = 0.0;
    for i in 0..n {
        // CHECK-DAG: checks.rs:[[@LINE+1]]:{{.*}} split the loop: the iterations known to pass 2 checks
        out[i] = from[offset - i] + 1;
        weight = weight * 0.5 + i as f32;
    }
    black_box(weight);
}

#[inline(never)]
fn sometimes(out: &mut [u32], from: &[u32], n: usize, offset: usize) {
    for i in 0..n {
        // CHECK-DAG: checks.rs:[[@LINE+1]]:{{.*}} split the loop: the iterations known to pass 2 checks
        out[i] += 1;
        if i >= offset {
            out[i] += from[i - offset];
        }
    }
}

fn main() {
    set_hook(Box::new(|_| {}));
    let numbers = [0, 1, 7, 8, 9, 20, 39, 40, 41, 1 << 62, usize::MAX / 2, usize::MAX - 1, usize::MAX];
    let from: Vec<u32> = (0..80).collect();
    for kernel in [strided, downwards, sometimes] {
        for (n, offset) in numbers.iter().flat_map(|&n| numbers.map(|offset| (n, offset))) {
            for length in [0, 1, 21, 80] {
                let mut out = [5; 40];
                let run = || black_box(kernel)(&mut out, &from[..length], n, offset);
                let failure = catch_unwind(AssertUnwindSafe(run)).err().and_then(|error| error.downcast::<String>().ok());
                println!("{n} {offset} {length} {failure:?} {out:?}");
            }
        }
    }
}
