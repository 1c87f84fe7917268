// A vector that has room never takes the path on which it grows.
// RUN: %rustc -O --crate-type=lib --emit=llvm-ir %s -o - | FileCheck %s

// CHECK-LABEL: define {{.*}}@a_filtered(
// CHECK-NOT: grow_one
// CHECK: {{^}}}
#[no_mangle]
pub fn a_filtered(mask: u64) -> Vec<u64> {
    let mut hits = Vec::with_capacity(500);
    (0..500).filter(|k| k & mask == 0).for_each(|k| hits.push(k));
    hits
}

// CHECK-LABEL: define {{.*}}@b_one_short(
// CHECK: grow_one
#[no_mangle]
pub fn b_one_short(mask: u64) -> Vec<u64> {
    let mut hits = Vec::with_capacity(499);
    (0..500).filter(|k| k & mask == 0).for_each(|k| hits.push(k));
    hits
}

// CHECK-LABEL: define {{.*}}@c_of_any_length(
// CHECK-NOT: grow_one
// CHECK: {{^}}}
#[no_mangle]
pub fn c_of_any_length(values: &[u32]) -> Vec<u32> {
    let mut odd = Vec::with_capacity(values.len());
    for &value in values {
        if value % 2 == 1 {
            odd.push(value);
        }
    }
    odd
}

// Either push would fit without the other.
// CHECK-LABEL: define {{.*}}@d_twice(
// CHECK-COUNT-2: grow_one
#[no_mangle]
pub fn d_twice(values: &[u32]) -> Vec<u32> {
    let mut out = Vec::with_capacity(values.len());
    for &value in values {
        if value % 2 == 1 {
            out.push(value);
        }
        if value % 3 == 1 {
            out.push(0);
        }
    }
    out
}
