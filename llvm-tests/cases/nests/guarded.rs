// A guard takes the checks out of a nest, and its fast copy is then scheduled. The same check still fails first, after
// the same stores.
// RUN: %rustc -O -Ccodegen-units=1 -Cdebuginfo=2 -Cremark=octalias -Zremark-dir=. %s -o %t
// RUN: cat ./*.yaml | bash %S/inputs/remarks.sh > %t.remarks
// RUN: FileCheck %s --input-file %t.remarks && not grep '^from_data' %t.remarks
// RUN: %plain-rustc -Copt-level=1 %s -o %t.plain && %t > %t.out && %t.plain | cmp - %t.out

use std::hint::black_box;
use std::panic::{AssertUnwindSafe, catch_unwind, set_hook};

// CHECK-DAG: {{^}}column_sums: OuterLoopVectorised:
#[inline(never)]
fn column_sums(out: &mut [f32], a: &[f32], m: usize, n: usize) {
    for j in 0..m {
        let mut s = 0.0;
        for i in 0..n {
            s += a[i * m + j];
        }
        out[j] = s;
    }
}

// CHECK-DAG: {{^}}row_dots: LoopJammed:
#[inline(never)]
fn row_dots(out: &mut [f32], a: &[f32], m: usize, n: usize) {
    for r in 0..m {
        let mut s = 0.0;
        for k in 0..n {
            s += a[r * n + k] * a[k];
        }
        out[r] = s;
    }
}

// No guard bounds this index, so its check stays, and is a second exit.
#[inline(never)]
fn from_data(out: &mut [f32], a: &[f32], m: usize, n: usize) {
    for j in 0..m {
        let mut s = 0.0;
        for i in 0..n {
            s += a[a[i * m + j] as usize];
        }
        out[j] = s;
    }
}

fn main() {
    set_hook(Box::new(|failure| println!("{failure}")));
    let data: Vec<f32> = (1..500).map(|i| 1.0 / i as f32).collect();
    for kernel in [column_sums, row_dots, from_data] {
        for (m, n) in [0usize, 7, 8, 9, 16, 17, 20, 35].into_iter().flat_map(|m| [(m, 0), (m, 1), (m, 11)]) {
            for (short_out, short_a) in [(0, 0), (1, 0), (0, 1)] {
                let mut out = vec![-1.0; m.saturating_sub(short_out)];
                let a = &data[..(m * n).saturating_sub(short_a)];
                let _ = catch_unwind(AssertUnwindSafe(|| black_box(kernel)(&mut out, a, m, n)));
                println!("{m} {n} {out:?}");
            }
        }
    }
}
