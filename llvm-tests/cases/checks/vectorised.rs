// A loop that has lost its checks is vectorised.
// RUN: %rustc -O --crate-type=lib --emit=llvm-ir -o - %s | FileCheck %s --implicit-check-not=panic_bounds_check
// RUN: %plain-rustc -O --crate-type=lib --emit=llvm-ir -o - %s | grep panic_bounds_check

// CHECK-LABEL: @sum_cells(
// CHECK: vector.body:
#[no_mangle]
pub fn sum_cells(cells: &[u32], rows: usize, columns: usize) -> u32 {
    let mut sum = 0u32;
    if rows.checked_mul(columns).is_some_and(|size| size <= cells.len()) {
        for row in 0..rows {
            for column in 0..columns {
                sum = sum.wrapping_add(cells[row * columns + column]);
            }
        }
    }
    sum
}
