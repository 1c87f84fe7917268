// A loop over `a..=b` becomes a counted one, also where `b` is the greatest value of its type.
// RUN: %rustc -O -Ccodegen-units=1 -Cdebuginfo=2 -Cremark=octalias -Zremark-dir=. %s -o %t
// RUN: bash %S/inputs/check-remarks.sh %s
// RUN: %plain-rustc -Copt-level=1 %s -o %t.plain && %t > %t.out && %t.plain | cmp - %t.out

#[path = "inputs/sweep.rs"]
mod sweep;

// CHECK-DAG: {{^}}upwards: made a counted loop of this inclusive range
#[inline(never)]
fn upwards(out: &mut [u32], a: u8, b: u8) {
    for i in a..=b {
        out[i as usize] += i as u32;
    }
}

#[inline(never)]
fn signed(out: &mut [u32], a: u8, b: u8) {
    for i in a as i8..=b as i8 {
        out[(i as isize + 128) as usize] += 1;
    }
}

// CHECK-DAG: {{^}}downwards: {{.*}} skips 2 check{{.*}} b < out.length
#[inline(never)]
fn downwards(out: &mut [u32], a: u8, b: u8) {
    for i in (a..=b).rev() {
        out[i as usize] = out[(i - a) as usize] + 3;
    }
}

// MISS-NOT: {{^}}stepped: made a counted loop
#[inline(never)]
fn stepped(out: &mut [u32], a: u8, b: u8) {
    for i in (a..=b).step_by(3) {
        out[i as usize] += 1;
    }
}

fn main() {
    let ends = [0, 1, 20, 126, 127, 128, 129, 254, 255];
    for kernel in [upwards, signed, downwards, stepped] {
        for (a, b) in ends.iter().flat_map(|&a| ends.map(|b| (a, b))) {
            for length in [0, 20, 21, 255, 256] {
                sweep::show(vec![1; length], |out| std::hint::black_box(kernel)(out, a, b));
            }
        }
    }
}
