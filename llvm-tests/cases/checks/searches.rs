// Searches, heaps and sorts. No check stays; with `SLACK` at 1, each function can fail and keeps one.
// RUN: %rustc -O --crate-type=lib --emit=llvm-ir -o - %s | not grep -E 'panic_bounds_check|slice_index_fail'
// RUN: %rustc -O --crate-type=lib --emit=llvm-ir -o - %s --cfg near_miss | FileCheck %s

const SLACK: usize = cfg!(near_miss) as usize;

// the best index is an earlier value of the loop counter, so it is below len.
// CHECK-LABEL: @argmin_select(
// CHECK: {{(call|invoke) .*(panic_bounds_check|slice_index_fail)}}
#[no_mangle]
pub fn argmin_select(v: &mut [u32]) {
    for slot in 0..v.len() {
        let mut best = slot;
        for k in slot + 1..v.len() { if v[k] < v[best] { best = k + SLACK } }
        v.swap(slot, best);
    }
}

// base + span <= len is a loop invariant, and span / 2 < span.
// CHECK-LABEL: @bsearch_base_size(
// CHECK: {{(call|invoke) .*(panic_bounds_check|slice_index_fail)}}
#[no_mangle]
pub fn bsearch_base_size(keys: &[u32], want: u32) -> u32 {
    if keys.is_empty() { return 0 }
    let (mut base, mut span) = (0, keys.len() + SLACK);
    while span > 1 {
        let step = span / 2;
        if keys[base + step] <= want { base += step }
        span -= step;
    }
    keys[base]
}

// lo <= mid < hi <= len, where mid = lo + (hi - lo) / 2.
// CHECK-LABEL: @bsearch_halfopen(
// CHECK: {{(call|invoke) .*(panic_bounds_check|slice_index_fail)}}
#[no_mangle]
pub fn bsearch_halfopen(keys: &[u32], want: u32) -> usize {
    let (mut lo, mut hi) = (0, keys.len() + SLACK);
    while lo < hi {
        let mid = lo + (hi - lo) / 2;
        if keys[mid] < want { lo = mid + 1 } else { hi = mid }
    }
    lo
}

// 1 <= c < len implies (c - 1) / 2 < len.
// CHECK-LABEL: @heap_parent_scan(
// CHECK: {{(call|invoke) .*(panic_bounds_check|slice_index_fail)}}
#[no_mangle]
pub fn heap_parent_scan(h: &[u32]) -> bool {
    for c in 1 - SLACK..h.len() {
        if h[(c - 1) / 2] < h[c] { return false }
    }
    true
}

// node < len is a loop invariant, and the chosen child is below len.
// CHECK-LABEL: @heap_sift_down(
// CHECK: {{(call|invoke) .*(panic_bounds_check|slice_index_fail)}}
#[no_mangle]
pub fn heap_sift_down(h: &mut [u32]) {
    let n = h.len();
    let mut node = 0;
    loop {
        let mut kid = 2 * node + 1;
        if kid >= n { break }
        if kid + 1 < n + SLACK && h[kid] < h[kid + 1] { kid += 1 }
        if h[node] >= h[kid] { break }
        h.swap(node, kid);
        node = kid;
    }
}

// 0 < hole <= next < len.
// CHECK-LABEL: @insertion_sort(
// CHECK: {{(call|invoke) .*(panic_bounds_check|slice_index_fail)}}
#[no_mangle]
pub fn insertion_sort(v: &mut [u32]) {
    for next in 1..v.len() {
        let x = v[next];
        let mut hole = next;
        while hole > 0 && v[hole - 1] > x { v[hole] = v[hole - 1]; hole -= 1 }
        v[hole + SLACK] = x;
    }
}

// low <= scan < last < len.
// CHECK-LABEL: @lomuto_partition(
// CHECK: {{(call|invoke) .*(panic_bounds_check|slice_index_fail)}}
#[no_mangle]
pub fn lomuto_partition(v: &mut [u32]) -> usize {
    if v.is_empty() { return 0 }
    let last = v.len() - 1;
    let pivot = v[last];
    let mut low = SLACK;
    for scan in 0..last {
        if v[scan] < pivot { v.swap(low, scan); low += 1 }
    }
    v.swap(low, last);
    low
}
