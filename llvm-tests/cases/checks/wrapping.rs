// Checks that fail only when something wraps or is stepped over.
// RUN: %rustc -O --crate-type=lib --emit=llvm-ir -o - %s | FileCheck %s

// With hi = len and lo <= hi, mid reaches len for a key above all others.
// CHECK-LABEL: @closed_search(
// CHECK: call {{.*}}panic_bounds_check
#[no_mangle]
pub fn closed_search(keys: &[u32], want: u32) -> usize {
    let (mut lo, mut hi) = (0, keys.len());
    while lo <= hi {
        let mid = lo + (hi - lo) / 2;
        if keys[mid] < want { lo = mid + 1 } else if mid == 0 { break } else { hi = mid - 1 }
    }
    lo
}

// len - 1 wraps on an empty slice, which must still panic.
// CHECK-LABEL: @empty_slice(
// CHECK: call {{.*}}panic_bounds_check
#[no_mangle]
pub fn empty_slice(v: &[u8]) -> u32 {
    let (mut i, mut acc) = (0, 0u32);
    while i < v.len().wrapping_sub(1) {
        acc = acc.rotate_left(1) ^ v[i] as u32;
        i += 1;
    }
    acc
}

// 2 * k wraps for k = 1 << 63, which must still panic.
// CHECK-LABEL: @product_wraps(
// CHECK: call {{.*}}panic_bounds_check
#[no_mangle]
pub fn product_wraps(v: &[u8], k: usize) -> u8 {
    if k.wrapping_mul(2) < v.len() { v[k] } else { 0 }
}

// i != len bounds i only if i cannot jump over len: an odd length must still panic.
// CHECK-LABEL: @steps_over_the_end(
// CHECK: call {{.*}}panic_bounds_check
#[no_mangle]
pub fn steps_over_the_end(v: &[u8]) -> u32 {
    let (mut i, mut acc) = (0, 0u32);
    while i != v.len() {
        acc = acc.rotate_left(1) ^ v[i] as u32;
        i += 2;
    }
    acc
}

// at + 4 wraps in release builds: at = usize::MAX must still panic.
// CHECK-LABEL: @sum_wraps(
// CHECK: call {{.*}}panic_bounds_check
#[no_mangle]
pub fn sum_wraps(v: &[u8], at: usize) -> u8 {
    if at.wrapping_add(4) <= v.len() { v[at] } else { 0 }
}
