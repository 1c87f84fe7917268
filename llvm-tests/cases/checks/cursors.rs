// Cursors that follow one another. No check stays; with `SLACK` at 1, each function can fail and keeps one.
// RUN: %rustc -O --crate-type=lib --emit=llvm-ir -o - %s | not grep -E 'panic_bounds_check|slice_index_fail'
// RUN: %rustc -O --crate-type=lib --emit=llvm-ir -o - %s --cfg near_miss | FileCheck %s

const SLACK: usize = cfg!(near_miss) as usize;

// the write cursor never passes the read cursor, which is below len.
// CHECK-LABEL: @compact_nonzero(
// CHECK: {{(call|invoke) .*(panic_bounds_check|slice_index_fail)}}
#[no_mangle]
pub fn compact_nonzero(v: &mut [u32]) -> usize {
    let mut kept = SLACK;
    for seen in 0..v.len() {
        let x = v[seen];
        if x != 0 { v[kept] = x; kept += 1 }
    }
    kept
}

// the index starts at len - 1 and only falls, stopping at 1.
// CHECK-LABEL: @countdown(
// CHECK: {{(call|invoke) .*(panic_bounds_check|slice_index_fail)}}
#[no_mangle]
pub fn countdown(v: &[u32]) -> u32 {
    let Some(mut k) = v.len().checked_sub(1 - SLACK) else { return 0 };
    let mut acc = 0u32;
    while k != 0 { acc = acc.rotate_left(1) ^ v[k]; k -= 1 }
    acc
}

// the counter advances with the iterator, so it is at most 200.
// CHECK-LABEL: @cstr_prefix(
// CHECK: {{(call|invoke) .*(panic_bounds_check|slice_index_fail)}}
#[no_mangle]
pub fn cstr_prefix(field: &[u8; 200]) -> &[u8] {
    let mut used = SLACK;
    for &ch in field { if ch == 0 { break } used += 1 }
    &field[..used]
}

// after the loop the count is 0 or one past an index that was below len.
// CHECK-LABEL: @fill_then_slice(
// CHECK: {{(call|invoke) .*(panic_bounds_check|slice_index_fail)}}
#[no_mangle]
pub fn fill_then_slice(o: &mut [u8], want: usize) -> &[u8] {
    let mut done = 0;
    while done < want {
        match o.get_mut(done) { Some(s) => *s = 1, None => return &[] }
        done += 1;
    }
    &o[..done + SLACK]
}

// the new vector is as long as the input, so the counter is in range.
// CHECK-LABEL: @fresh_vec_fill(
// CHECK: {{(call|invoke) .*(panic_bounds_check|slice_index_fail)}}
#[no_mangle]
pub fn fresh_vec_fill(src: &[u32]) -> Vec<u32> {
    let mut sums = vec![0u32; src.len()];
    let mut run = 0u32;
    for (k, x) in src.iter().enumerate() { run = run.wrapping_add(*x); sums[k + SLACK] = run }
    sums
}

// o = a + b, a < x.len, b < y.len and x.len + y.len <= out.len.
// CHECK-LABEL: @merge_runs(
// CHECK: {{(call|invoke) .*(panic_bounds_check|slice_index_fail)}}
#[no_mangle]
pub fn merge_runs(x: &[u32], y: &[u32], out: &mut [u32]) -> usize {
    if out.len() < x.len() + y.len() { return 0 }
    let (mut a, mut b, mut o) = (0, 0, 2 * SLACK);
    while a < x.len() && b < y.len() {
        if x[a] <= y[b] { out[o] = x[a]; a += 1 } else { out[o] = y[b]; b += 1 }
        o += 1;
    }
    o
}

// the cursor is below len: it is reset when it reaches len.
// CHECK-LABEL: @ring_cursor(
// CHECK: {{(call|invoke) .*(panic_bounds_check|slice_index_fail)}}
#[no_mangle]
pub fn ring_cursor(ring: &mut [u32], feed: &[u32]) {
    if ring.is_empty() { return }
    let mut head = 0;
    for &x in feed {
        ring[head] = x;
        head += 1;
        if head == ring.len() + SLACK { head = 0 }
    }
}

// cursor = 70 * row + col with row < 30 and col < 70.
// CHECK-LABEL: @running_cursor_grid(
// CHECK: {{(call|invoke) .*(panic_bounds_check|slice_index_fail)}}
#[no_mangle]
pub fn running_cursor_grid(g: &mut [u32; 2100]) {
    let mut cursor = SLACK;
    for row in 0..30u32 {
        for col in 0..70u32 { g[cursor] = row ^ col; cursor += 1 }
    }
}

// start <= end <= len after two inward scans.
// CHECK-LABEL: @trim_both_ends(
// CHECK: {{(call|invoke) .*(panic_bounds_check|slice_index_fail)}}
#[no_mangle]
pub fn trim_both_ends(line: &[u8]) -> &[u8] {
    let (mut start, mut end) = (0, line.len());
    while start < end && line[start] == 0 { start += 1 }
    while end > start && line[end - 1] == 0 { end -= 1 }
    &line[start + SLACK..end]
}
