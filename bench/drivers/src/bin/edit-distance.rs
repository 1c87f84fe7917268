//! Finds, for some lines of the input, the nearest among the lines that follow.

use edit_distance::edit_distance;

fn main() {
    let input = drivers::input();
    let text = String::from_utf8_lossy(&input);
    let lines: Vec<_> = text.lines().filter(|line| line.len() < 200).take(2000).collect();
    let (queries, candidates) = lines.split_at(30);
    for query in queries {
        println!("{:?}", candidates.iter().map(|candidate| edit_distance(query, candidate)).zip(0..).min());
    }
}
