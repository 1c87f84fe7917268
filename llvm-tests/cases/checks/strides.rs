// Strides, windows, quotients and products. No check stays; with `SLACK` at 1, each function can fail and keeps one.
// RUN: %rustc -O --crate-type=lib --emit=llvm-ir -o - %s | not grep -E 'panic_bounds_check|slice_index_fail'
// RUN: %rustc -O --crate-type=lib --emit=llvm-ir -o - %s --cfg near_miss | FileCheck %s

const SLACK: usize = cfg!(near_miss) as usize;

// b < len / 4 implies 4 * b + 3 < len.
// CHECK-LABEL: @block_heads(
// CHECK: {{(call|invoke) .*(panic_bounds_check|slice_index_fail)}}
#[no_mangle]
pub fn block_heads(px: &[u8]) -> u32 {
    let mut acc = 0u32;
    for b in 0..px.len() / 4 {
        acc = acc.wrapping_add(px[4 * b] as u32 * px[4 * b + 3 + SLACK] as u32);
    }
    acc
}

// coin <= amount <= top < len, so amount - coin does not wrap and is below len.
// CHECK-LABEL: @coin_ways_inclusive(
// CHECK: {{(call|invoke) .*(panic_bounds_check|slice_index_fail)}}
#[no_mangle]
pub fn coin_ways_inclusive(ways: &mut [u32], top: usize) {
    if top >= ways.len() { return }
    for coin in 1..top {
        for amount in coin..=top {
            ways[amount] = ways[amount].wrapping_add(ways[amount - coin - SLACK]);
        }
    }
}

// len and i are both even and i < len, so i + 1 < len.
// CHECK-LABEL: @even_pairs_step_by(
// CHECK: {{(call|invoke) .*(panic_bounds_check|slice_index_fail)}}
#[no_mangle]
pub fn even_pairs_step_by(raw: &[u8]) -> u32 {
    if raw.len() % 2 != SLACK { return 0 }
    let mut acc = 0u32;
    for i in (0..raw.len()).step_by(2) {
        acc = acc.wrapping_add(raw[i] as u32 * raw[i + 1] as u32);
    }
    acc
}

// at <= len - taps and t < taps imply at + t < len.
// CHECK-LABEL: @fir_window(
// CHECK: {{(call|invoke) .*(panic_bounds_check|slice_index_fail)}}
#[no_mangle]
pub fn fir_window(sig: &[u32], taps: &[u32]) -> u32 {
    if taps.len() > sig.len() { return 0 }
    let mut peak = 0u32;
    for at in 0..sig.len() - taps.len() + 1 + SLACK {
        let mut s = 0u32;
        for t in 0..taps.len() { s = s.wrapping_add(sig[at + t].wrapping_mul(taps[t])) }
        peak = peak.max(s);
    }
    peak
}

// the tail length len % w, or w when that is 0, is at most len.
// CHECK-LABEL: @last_partial_chunk(
// CHECK: {{(call|invoke) .*(panic_bounds_check|slice_index_fail)}}
#[no_mangle]
pub fn last_partial_chunk(v: &[u8], w: usize) -> &[u8] {
    if w == 0 || v.len() + w * SLACK < w { return v }
    let r = v.len() % w;
    &v[v.len() - if r == 0 { w } else { r }..]
}

// i + 8 <= len with i <= len (no wrap) covers w[i] .. w[i + 7].
// CHECK-LABEL: @lookahead_stride(
// CHECK: {{(call|invoke) .*(panic_bounds_check|slice_index_fail)}}
#[no_mangle]
pub fn lookahead_stride(w: &[u8]) -> u32 {
    let (mut i, mut acc) = (0, 0u32);
    while i + 8 <= w.len() {
        acc = acc.rotate_left(5) ^ (w[i] as u32 + w[i + 4] as u32 + w[i + 7 + SLACK] as u32);
        i += 8;
    }
    acc
}

// k < len / 2 implies 0 <= len - 1 - k < len and k < len.
// CHECK-LABEL: @mirror_half(
// CHECK: {{(call|invoke) .*(panic_bounds_check|slice_index_fail)}}
#[no_mangle]
pub fn mirror_half(v: &mut [u32]) {
    let n = v.len();
    for k in 0..n / 2 { v.swap(k, n - 1 + SLACK - k) }
}

// len / 24 <= len / 2, so the middle window lies inside the slice.
// CHECK-LABEL: @nested_fractions(
// CHECK: {{(call|invoke) .*(panic_bounds_check|slice_index_fail)}}
#[no_mangle]
pub fn nested_fractions(v: &[u32]) -> &[u32] {
    let (mid, reach) = (v.len() / 2, v.len() / 24);
    &v[mid - reach..mid + reach + SLACK]
}

// at + 3 <= len without wrap covers at .. at + 2.
// CHECK-LABEL: @put_three(
// CHECK: {{(call|invoke) .*(panic_bounds_check|slice_index_fail)}}
#[no_mangle]
pub fn put_three(o: &mut [u8], at: usize) {
    match at.checked_add(3 - SLACK) {
        Some(e) if e <= o.len() => { o[at] = 7; o[at + 1] = 8; o[at + 2] = 9 }
        _ => {}
    }
}

// len and i are multiples of 4 and i < len, so i + 3 < len.
// CHECK-LABEL: @quad_unrolled(
// CHECK: {{(call|invoke) .*(panic_bounds_check|slice_index_fail)}}
#[no_mangle]
pub fn quad_unrolled(w: &[u32]) -> u32 {
    if w.len() % (4 >> SLACK) != 0 { return 0 }
    let (mut i, mut acc) = (0, 0u32);
    while i < w.len() {
        acc = acc.rotate_left(1) ^ w[i] ^ w[i + 1] ^ w[i + 2] ^ w[i + 3];
        i += 4;
    }
    acc
}

// r < h, c < w and w * h <= len imply r * w + c < len.
// CHECK-LABEL: @row_major_dynamic(
// CHECK: {{(call|invoke) .*(panic_bounds_check|slice_index_fail)}}
#[no_mangle]
pub fn row_major_dynamic(m: &[u32], w: usize, h: usize) -> u32 {
    if w == 0 { return 0 }
    match w.checked_mul(h) { Some(cells) if cells <= m.len() => {} _ => return 0 }
    let mut acc = 0u32;
    for r in 0..h { for c in 0..w + SLACK { acc = acc.wrapping_add(m[r * w + c]) } }
    acc
}

// every value of (2 * p..len).step_by(p) is below len.
// CHECK-LABEL: @sieve_step_by(
// CHECK: {{(call|invoke) .*(panic_bounds_check|slice_index_fail)}}
#[no_mangle]
pub fn sieve_step_by(marks: &mut [u8]) {
    let n = marks.len();
    for p in 2..n {
        if marks[p] == 0 {
            for m in (2 * p..n + SLACK).step_by(p) { marks[m] = 1 }
        }
    }
}
