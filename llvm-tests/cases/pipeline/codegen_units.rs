// The plugin works in one codegen unit and in rustc's own link of several, and a check that can fail still does.
// RUN: for flags in -Ccodegen-units={1,4}; do \
// RUN:   OCTALIAS_OPTIONS=stats %rustc -O $flags %s -o program 2>&1 | grep 'changes: [1-9]' \
// RUN:   && ./program 3 | grep -x 3 && not ./program 99 2>&1 | grep 'the len is 16 but the index is 16' || exit; \
// RUN: done
// RUN: %rustc -O -Ccodegen-units=4 -Cremark=octalias %s -o program 2>&1 | grep 'removed a check'

mod search {
    #[inline(never)]
    pub fn position(keys: &[usize], want: usize) -> usize {
        let (mut low, mut high) = (0, keys.len());
        while low < high {
            let middle = low + (high - low) / 2;
            if keys[middle] < want { low = middle + 1 } else { high = middle }
        }
        keys[low]
    }
}

fn main() {
    let keys: Vec<usize> = (0..std::hint::black_box(16)).collect();
    println!("{}", search::position(&keys, std::env::args().nth(1).unwrap().parse().unwrap()));
}
