// As cell_read_under_inner_scope.c, in safe Rust. The assertion must fail.
// RUN: %rustc -O -Ccodegen-units=1 %s -o %t && not %t 2>&1 | FileCheck %s
// CHECK: check failed

use std::hint::black_box;

fn step(done: &[usize], rest: &mut [usize], pos: usize) -> usize {
    if let Some(&limit) = done.first() {
        assert!(pos <= limit, "check failed");
        return limit;
    } else if let Some(first) = rest.first_mut() {
        *first = 0;
    }
    pos
}

#[inline(never)]
pub fn run(v: &mut [usize], cuts: &[usize]) -> usize {
    let mut pos = 0;
    for &cut in cuts {
        let (done, rest) = v.split_at_mut(cut);
        pos = step(done, rest, pos);
    }
    pos
}

fn main() {
    println!("pos {}", black_box(run as fn(&mut [usize], &[usize]) -> usize)(&mut [500, 0], &[1, 0, 1]));
}
