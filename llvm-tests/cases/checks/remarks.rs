// Each check gets a remark: that it went, or the fact that would let it go.
// RUN: %rustc -O --crate-type=lib -Ccodegen-units=1 -Cdebuginfo=2 -Cremark=octalias %s 2>&1 | FileCheck %s

#[no_mangle]
pub fn keep_rising(values: &mut [u8], count: usize) -> usize {
    let mut kept = 0;
    for i in 0..count {
        // CHECK-DAG: remarks.rs:[[@LINE+1]]:{{.*}} octalias (missed): check stays: cannot show {{.*}} < values.length
        let next = values[i * i];
        if next > 7 && i < values.len() {
            // CHECK-DAG: remarks.rs:[[@LINE+1]]:{{.*}} octalias (success): removed a check that cannot fail
            values[kept] = next;
            kept += 1;
        }
    }
    kept
}
