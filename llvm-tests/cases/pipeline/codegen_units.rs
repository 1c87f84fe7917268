// The plugin works in each of rustc's ways to split and link a crate, and a check that can fail still does.
// RUN: for flags in -Ccodegen-units={1,4} -Clto=thin; do \
// RUN:   %rustc -O $flags -Cremark=octalias %s -o program 2>&1 | grep 'removed a check' \
// RUN:   && ./program 3 | grep -x 3 && not ./program 99 2>&1 | grep 'the len is 16 but the index is 16' || exit; \
// RUN: done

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
