// Rust's `as` saturates and takes NaN to zero, so `clamp` is enough.
// RUN: %rustc -O --crate-type=lib -Ccodegen-units=1 -Cdebuginfo=1 -Cremark=octalias %s 2>&1 | FileCheck %s

#[no_mangle]
pub fn count(bins: &mut [u32; 100], samples: &[f32]) {
    for sample in samples {
        // CHECK-DAG: histogram.rs:[[@LINE+1]]:{{.*}} removed a check
        bins[(sample.clamp(0.0, 1.0) * 99.0).round() as usize] += 1;
    }
}

#[no_mangle]
pub fn count_one_too_far(bins: &mut [u32; 100], samples: &[f32]) {
    for sample in samples {
        // CHECK-DAG: histogram.rs:[[@LINE+1]]:{{.*}} check stays
        bins[(sample.clamp(0.0, 1.0) * 100.0) as usize] += 1;
    }
}
