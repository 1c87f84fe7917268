// Verify mode keeps the checks that the pass would remove, and needs nothing more at link time.
// RUN: OCTALIAS_OPTIONS=verify %rustc -O --emit=llvm-ir=%t.ll,link=%t %s
// RUN: FileCheck %s < %t.ll
// RUN: %t
// RUN: OCTALIAS_OPTIONS=verify %rustc -O -Ccodegen-units=4 %s -o %t && %t

// CHECK-LABEL: define {{.*}} @search(
// CHECK: call {{.*}} @octalias.check(
#[unsafe(no_mangle)]
#[inline(never)]
pub fn search(keys: &[u32], wanted: u32) -> usize {
    let (mut low, mut high) = (0, keys.len());
    while low < high {
        let middle = low + (high - low) / 2;
        if keys[middle] < wanted { low = middle + 1 } else { high = middle }
    }
    low
}

fn main() {
    let keys: Vec<u32> = (0..100).map(|key| 2 * key).collect();
    assert!((0..200).all(|wanted| search(&keys, wanted) == wanted.div_ceil(2) as usize));
}
