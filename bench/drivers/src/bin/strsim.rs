//! Every distance between each line of the input and the next two.

fn main() {
    let input = drivers::input();
    let text = String::from_utf8_lossy(&input);
    let lines: Vec<_> = text.lines().filter(|line| line.len() < 200).take(4000).collect();
    for (a, b) in [1, 2].into_iter().flat_map(|gap| lines.iter().zip(&lines[gap..])) {
        let edits = [strsim::levenshtein, strsim::osa_distance, strsim::damerau_levenshtein].map(|edits| edits(a, b));
        let scores = [strsim::jaro, strsim::jaro_winkler, strsim::sorensen_dice].map(|score| score(a, b));
        println!("{edits:?} {scores:?} {:?}", strsim::hamming(a, b));
    }
}
