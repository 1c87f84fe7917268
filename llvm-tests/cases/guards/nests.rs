// One test ahead of a nest stands for all its checks. On both sides of that test, the same check fails first, after the
// same stores.
// RUN: %rustc -O -Ccodegen-units=1 -Cdebuginfo=2 -Cremark=octalias -Zremark-dir=. %s -o %t
// RUN: bash %S/inputs/check-remarks.sh %s
// RUN: %plain-rustc -Copt-level=1 %s -o %t.plain && %t > %t.out && %t.plain | cmp - %t.out

#[path = "inputs/sweep.rs"]
mod sweep;

// CHECK-DAG: {{^}}product: {{.*}} skips 2 check{{.*}} n * m <= from.length and n * m <= out.length
#[inline(never)]
fn product(out: &mut [u32], from: &[u32], n: usize, m: usize) {
    for i in 0..n {
        for j in 0..m {
            out[j * n + i] = from[i * m + j];
        }
    }
}

// The stride is loaded anew in each iteration.
// MISS-NOT: {{^}}product_with_data:
#[inline(never)]
fn product_with_data(out: &mut [u32], from: &[u32], n: usize, m: usize) {
    for i in 0..n {
        for (j, &stride) in from.iter().enumerate().take(m) {
            out[j * stride as usize + i] ^= 5;
        }
    }
}

// The greatest index is where `j` is least, and not where both counters are greatest.
// CHECK-DAG: {{^}}triangle: {{.*}} skips 1 check{{.*}} n * m < m + out.length
#[inline(never)]
fn triangle(out: &mut [u32], _: &[u32], n: usize, m: usize) {
    for i in 0..n {
        for j in 0..i {
            out[(i - j) * m + j] ^= 5;
        }
    }
}

// CHECK-DAG: {{^}}carried: {{.*}} skips 2 check{{.*}} 2 * m * n <= out.length + 1
#[inline(never)]
fn carried(out: &mut [u32], from: &[u32], n: usize, m: usize) {
    let mut k = 0;
    for i in 0..n {
        for j in 0..m {
            out[2 * k] = from[j * n + i];
            k += 1;
        }
    }
}

// No closed form says how far the inner loop has moved `k`.
// MISS-NOT: {{^}}carried_past_a_break:
#[inline(never)]
fn carried_past_a_break(out: &mut [u32], from: &[u32], n: usize, m: usize) {
    let mut k = 0;
    for _ in 0..n {
        for &word in from.iter().take(m) {
            if word % 8 == 3 {
                break;
            }
            out[k] = word;
            k += 1;
        }
    }
}

// `i - m` is not negative, because of the condition.
// CHECK-DAG: {{^}}condition: {{.*}} skips 2 check{{.*}} n <= m + from.length
#[inline(never)]
fn condition(out: &mut [u32], from: &[u32], n: usize, m: usize) {
    for i in 0..n {
        if i >= m {
            out[3 * i] = from[i - m];
        }
    }
}

// Only the data keeps the first iteration from failing, so no test could pass.
// MISS-NOT: {{^}}condition_on_data:
#[inline(never)]
fn condition_on_data(out: &mut [u32], from: &[u32], n: usize, _: usize) {
    for (i, &word) in from.iter().enumerate().take(n) {
        if word != 0 {
            out[i - 1] = word;
        }
    }
}

// CHECK-DAG: {{^}}clamped: {{.*}} skips 2 check{{.*}} max({{.*}}, n + 1) < from.length
#[inline(never)]
fn clamped(out: &mut [u32], from: &[u32], n: usize, m: usize) {
    for i in 0..n {
        out[(3 * i).min(m)] ^= from[(i + 2).max(m % 16)];
    }
}

// MISS-NOT: {{^}}clamped_from_below:
#[inline(never)]
fn clamped_from_below(out: &mut [u32], from: &[u32], n: usize, m: usize) {
    for &word in from.iter().take(n) {
        out[(word as usize).max(m)] += 1;
    }
}

// CHECK-DAG: {{^}}shifted: {{.*}} skips 2 check{{.*}} ((m + n - 1) / 4) < from.length
#[inline(never)]
fn shifted(out: &mut [u32], from: &[u32], n: usize, m: usize) {
    for i in 0..n {
        out[i << 1] ^= from[(i + m) >> 2];
    }
}

// MISS-NOT: {{^}}shifted_by_a_variable:
#[inline(never)]
fn shifted_by_a_variable(out: &mut [u32], _: &[u32], n: usize, m: usize) {
    for i in 0..n {
        out[m >> (i & 63)] += 1;
    }
}

// CHECK-DAG: {{^}}remainder: {{.*}} skips 1 check{{.*}} m <= out.length
#[inline(never)]
fn remainder(out: &mut [u32], from: &[u32], n: usize, m: usize) {
    for &word in from.iter().take(n) {
        out[word as usize % m] += 1;
    }
}

// CHECK-DAG: {{^}}mask: {{.*}} skips 1 check{{.*}} m < out.length
#[inline(never)]
fn mask(out: &mut [u32], from: &[u32], n: usize, m: usize) {
    for &word in from.iter().take(n) {
        out[word as usize & m] += 1;
    }
}

// MISS-NOT: {{^}}or:
#[inline(never)]
fn or(out: &mut [u32], from: &[u32], n: usize, m: usize) {
    for &word in from.iter().take(n) {
        out[word as usize % 4 | m] += 1;
    }
}

// CHECK-DAG: {{^}}small_table: {{.*}} skips 1 check{{.*}} 8 <= out.length
#[inline(never)]
fn small_table(out: &mut [u32], from: &[u32], n: usize, _: usize) {
    for &word in from.iter().take(n) {
        out[word as usize & 7] += 1;
    }
}

// A table is seldom as large as the type of such an index.
// MISS-NOT: {{^}}large_table:
#[inline(never)]
fn large_table(out: &mut [u32], from: &[u32], n: usize, _: usize) {
    for &word in from.iter().take(n) {
        out[word as u16 as usize] += 1;
    }
}

// CHECK-DAG: {{^}}by_latch: {{.*}} skips 1 check{{.*}} max(0, n - 1) < out.length
#[inline(never)]
fn by_latch(out: &mut [u32], from: &[u32], n: usize, m: usize) {
    for &word in from.iter().take(m) {
        let mut at = 0;
        while at < n {
            out[at] += word;
            at += 1 + out[at] as usize % 4;
        }
    }
}

// The cursor may come right up to `n`, so ordinary inputs would fail a test of `n + 2`.
// MISS-NOT: {{^}}past_latch:
#[inline(never)]
fn past_latch(out: &mut [u32], from: &[u32], n: usize, m: usize) {
    for &word in from.iter().take(m) {
        let mut at = 0;
        while at < n {
            out[at + 3] += word;
            at += 1 + out[at + 3] as usize % 4;
        }
    }
}

// The cursor may stand still.
// CHECK-DAG: {{^}}filter: {{.*}} skips 1 check{{.*}} <= out.length
#[inline(never)]
fn filter(out: &mut [u32], from: &[u32], n: usize, _: usize) {
    let mut kept = 0;
    for &word in from.iter().take(n) {
        out[kept] = word;
        kept += word as usize & 1;
    }
}

// A test of the longest steps would fail for ordinary inputs.
// MISS-NOT: {{^}}leaps:
#[inline(never)]
fn leaps(out: &mut [u32], from: &[u32], n: usize, _: usize) {
    let mut kept = 0;
    for &word in from.iter().take(n) {
        out[kept] = word;
        kept += word as usize & 7;
    }
}

// There are at most as many characters as bytes.
// CHECK-DAG: {{^}}characters: {{.*}} skips 2 check{{.*}} text.length <= out.length
#[inline(never)]
fn characters(out: &mut [u32], text: &str) {
    for (i, c) in text.chars().enumerate() {
        out[i + 1] = out[i].min(out[i + 1]) + c as u32;
    }
}

// MISS-NOT: {{^}}widths:
#[inline(never)]
fn widths(out: &mut [u32], text: &str) {
    let mut at = 0;
    for c in text.chars() {
        out[at] = c as u32;
        at += c.len_utf8();
    }
}

fn main() {
    sweep::sweep(&[product, product_with_data, triangle, carried, carried_past_a_break, condition, condition_on_data]);
    sweep::sweep(&[clamped, clamped_from_below, shifted, shifted_by_a_variable, remainder, mask, or]);
    sweep::sweep(&[small_table, large_table, by_latch, past_latch, filter, leaps]);
    for kernel in [characters, widths] {
        for text in ["", "a", "twelve bytes", "zwölf Wörter", "十二の文字と🦀"] {
            for length in 0..26 {
                sweep::show(vec![1; length], |out| std::hint::black_box(kernel)(out, text));
            }
        }
    }
}
