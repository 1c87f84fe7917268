// A check of the result of a callee goes if the callee keeps that below its argument.
// RUN: %rustc -O -Ccodegen-units=1 --crate-type=lib --emit=llvm-ir %s -o - | FileCheck %s

#[inline(never)]
fn lower_bound(keys: &[u32], n: usize, key: u32) -> usize {
    let (mut low, mut high) = (0, n);
    while low < high {
        let middle = low + (high - low) / 2;
        if keys.get(middle).is_some_and(|&it| it < key) { low = middle + 1 } else { high = middle }
    }
    low
}

// CHECK-LABEL: define {{.*}} @a_within
// CHECK-NOT: panic_bounds_check
// CHECK: {{^}}}
#[no_mangle]
pub fn a_within(keys: &[u32], values: &[u8], key: u32) -> u8 {
    if values.is_empty() { 0 } else { values[lower_bound(keys, values.len() - 1, key)] }
}

// CHECK-LABEL: define {{.*}} @b_one_past
// CHECK: panic_bounds_check
#[no_mangle]
pub fn b_one_past(keys: &[u32], values: &[u8], key: u32) -> u8 {
    if values.is_empty() { 0 } else { values[lower_bound(keys, values.len(), key)] }
}
