// The fast copy of a guarded nest is threaded. The copy that may panic is not, so it fails where it always did.
// RUN: OCTALIAS_OPTIONS=threads=always %rustc -O -Ccodegen-units=1 -Cremark=octalias -Cdebuginfo=1 \
// RUN:   -Clink-arg=-l:libomp.so.5 %s -o %t 2>&1 | FileCheck %s
// RUN: %plain-rustc -O %s -o %t.plain
// RUN: diff <(%t.plain 2>&1) <(OMP_NUM_THREADS=7 OMP_WAIT_POLICY=passive %t 2>&1)

use std::hint::black_box;
use std::panic::{AssertUnwindSafe, catch_unwind, set_hook};

// CHECK: made a fast copy
// CHECK: shared long runs of this loop among threads
#[inline(never)]
fn row_sums(out: &mut [u32], a: &[u32], rows: usize, columns: usize) {
    for r in 0..rows {
        let mut sum = 0u32;
        for c in 0..columns {
            sum = sum.wrapping_mul(3).wrapping_add(a[r * columns + c]);
        }
        out[r] = sum;
    }
}

fn main() {
    set_hook(Box::new(|info| println!("{info}")));
    let a: Vec<u32> = black_box((0..).take(1000).collect());
    for (length, rows) in [(50, 50), (49, 50), (60, 51)] {
        let mut out = vec![0; length];
        let ended = catch_unwind(AssertUnwindSafe(|| row_sums(&mut out, &a, black_box(rows), black_box(20))));
        println!("{} {out:?}", ended.is_ok());
    }
}
