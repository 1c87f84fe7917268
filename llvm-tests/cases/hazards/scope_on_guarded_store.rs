// As scope_on_guarded_store.c, in safe Rust.
// RUN: %rustc -O %s -o %t && %t | FileCheck %s
// CHECK: {{^}}7

use std::hint::black_box;
#[inline(never)]
fn fill(input: &[u32]) -> [u32; 2] {
    let mut a = [0u32; 64];
    let n = input.len().min(64);
    for i in 0..n {
        a[i] = input[i];
        if input[i] as usize >= n && input[i] < 64 { a[63] += 1; }
    }
    [a[63], a[input[0] as usize % 64]]
}
fn main() { println!("{}", fill(black_box(&[7; 64]))[0]); }
