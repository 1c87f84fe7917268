// Checks in a row against one length become one test. If that fails, the checks run as they were: the same one fails
// first, after the same stores.
// RUN: %rustc -O -Ccodegen-units=1 -Cdebuginfo=2 -Cremark=octalias -Zremark-dir=. %s -o %t
// RUN: bash %S/inputs/check-remarks.sh %s
// RUN: %plain-rustc -Copt-level=1 %s -o %t.plain && %t > %t.out && %t.plain | cmp - %t.out

#[path = "inputs/sweep.rs"]
mod sweep;

// CHECK-DAG: {{^}}read: made a fast copy of the code, which skips 6 checks; it runs if m + 5 < from.length
#[inline(never)]
fn read(out: &mut [u32], from: &[u32], _: usize, m: usize) {
    let sum = from[m] ^ from[m + 1] ^ from[m + 2] ^ from[m + 3] ^ from[m + 4] ^ from[m + 5];
    out.iter_mut().for_each(|word| *word = sum);
}

// CHECK-DAG: {{^}}write: {{.*}} it runs if m + 4 < out.length
#[inline(never)]
fn write(out: &mut [u32], _: &[u32], n: usize, m: usize) {
    out[m + 2] = n as u32;
    out[m] = 1;
    out[m + 3] = 2;
    out[m + 1] = 3;
    out[m + 4] = 4;
}

// MISS-NOT: {{^}}two:
#[inline(never)]
fn two(out: &mut [u32], _: &[u32], _: usize, m: usize) {
    out[m] = 1;
    out[m + 1] = 2;
}

// MISS-NOT: {{^}}unrelated:
#[inline(never)]
fn unrelated(out: &mut [u32], _: &[u32], n: usize, m: usize) {
    out[m] = 1;
    out[n] = 2;
    out[n ^ m] = 3;
    out[n | m] = 4;
}

// The call may not return, which leaves two checks on each side.
// MISS-NOT: {{^}}call_between:
#[inline(never)]
fn call_between(out: &mut [u32], _: &[u32], _: usize, m: usize) {
    out[m] = 1;
    out[m + 1] = 2;
    println!("half way");
    out[m + 2] = 3;
    out[m + 3] = 4;
}

#[derive(Debug)]
struct Writer {
    bytes: Vec<u8>,
    at: usize,
}

// CHECK-DAG: {{^}}at_data: {{.*}} skips 8 check{{.*}} at + 7 < self.length
#[inline(never)]
fn at_data(to: &mut Writer, from: &[u32]) {
    for &word in from {
        let at = word as usize + to.at;
        to.bytes[at] = 1;
        to.bytes[at + 1] = 2;
        to.bytes[at + 2] = 3;
        to.bytes[at + 3] = 4;
        to.bytes[at + 4] = 5;
        to.bytes[at + 5] = 6;
        to.bytes[at + 6] = 7;
        to.bytes[at + 7] = 8;
    }
}

fn main() {
    sweep::sweep(&[read, write, two, unrelated, call_between]);
    for room in 0..24 {
        for at in [0, 3, usize::MAX - 9, usize::MAX - 3] {
            sweep::show(Writer { bytes: vec![0; room], at }, |to| at_data(to, std::hint::black_box(&[4, 1, 9])));
        }
    }
}
