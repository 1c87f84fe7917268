// A guard loads the length and the base of a row or a vector once, and tests that no store of the loop reaches them.
// RUN: %rustc -O -Ccodegen-units=1 -Cdebuginfo=2 -Cremark=octalias -Zremark-dir=. %s -o %t
// RUN: bash %S/inputs/check-remarks.sh %s
// RUN: %plain-rustc -Copt-level=1 %s -o %t.plain && %t > %t.out && %t.plain | cmp - %t.out

#[path = "inputs/sweep.rs"]
mod sweep;

type Rows = Vec<Vec<u32>>;

// CHECK-DAG: {{^}}rows: {{.*}} skips 2 check{{.*}} makes 4 loads only once
#[inline(never)]
fn rows(out: &mut Rows, from: &Rows, n: usize) {
    for i in 0..3 {
        for j in 0..n {
            out[i][j] += from[i][j + 1];
        }
    }
}

// Each iteration has another row.
// MISS-NOT: {{^}}column:
#[inline(never)]
fn column(out: &mut Rows, _: &Rows, n: usize) {
    for (i, row) in out.iter_mut().enumerate() {
        row[n] += i as u32;
    }
}

// Whichever way the first iteration goes, it loads both rows.
// CHECK-DAG: {{^}}both_arms: {{.*}} skips 5 check{{.*}} makes 7 loads only once
#[inline(never)]
fn both_arms(out: &mut Rows, from: &Rows, n: usize) {
    for i in 1..out.len() {
        for (j, &word) in from[0].iter().enumerate().take(n) {
            if word % 3 == 0 {
                out[i][j + 1] = out[i - 1][j] + 1;
            } else {
                out[i][j + 1] = out[i - 1][j + 1].max(out[i][j]);
            }
        }
    }
}

// The row may not exist, as long as the data never asks for it.
// MISS-NOT: {{^}}one_arm: {{.*}} only once
#[inline(never)]
fn one_arm(out: &mut Rows, from: &Rows, n: usize) {
    for (j, &word) in from[0].iter().enumerate() {
        if word % 3 == 0 {
            out[n / 4][j] += 1;
        }
    }
}

#[derive(Debug)]
struct Writer {
    bytes: Vec<u8>,
    at: usize,
}

// A counter in a field.
// CHECK-DAG: {{^}}write: {{.*}} skips 1 check{{.*}} from.length <= self.length
#[inline(never)]
fn write(to: &mut Writer, from: &[u8]) {
    for &byte in from {
        to.bytes[to.at] = byte ^ 1;
        to.at += 1;
    }
}

// The vector has room for all that the loop pushes, so the fast copy never grows it.
// CHECK-DAG: {{^}}push: {{.*}} skips 2 check{{.*}} 2 * from.length <=
#[inline(never)]
fn push(to: &mut Vec<u8>, from: &[u8]) {
    for &byte in from {
        to.push(byte >> 4);
        to.push(byte & 15);
    }
}

// MISS-NOT: {{^}}push_by_data:
#[inline(never)]
fn push_by_data(to: &mut Vec<u8>, from: &[u8]) {
    for &byte in from {
        if byte % 3 == 0 {
            to.push(byte);
        }
    }
}

fn main() {
    use std::hint::black_box;
    let matrix = |lengths: &[usize]| -> Rows { lengths.iter().map(|&n| (1..=n as u32).collect()).collect() };
    let shapes: [&[usize]; 7] = [&[], &[21, 21], &[21, 21, 21], &[20, 21, 21], &[21, 20, 21], &[21, 21, 19], &[21, 0, 21]];
    for kernel in [rows, column, both_arms, one_arm] {
        for (out, from) in shapes.iter().flat_map(|out| shapes.map(|from| (out, from))) {
            for n in [0, 1, 8, 19, 20, 21, 22, usize::MAX] {
                sweep::show(matrix(out), |out| black_box(kernel)(out, &matrix(from), n));
            }
        }
    }

    let from: Vec<u8> = (0..20).collect();
    for room in 0..48 {
        for at in [0, 3, usize::MAX - 5] {
            sweep::show(Writer { bytes: vec![0; room], at }, |to| write(to, black_box(&from)));
        }
        for kernel in [push, push_by_data] {
            let mut to = Vec::with_capacity(room);
            to.push(9);
            black_box(kernel)(&mut to, &from);
            println!("{to:?} {}", to.capacity());
        }
    }
}
