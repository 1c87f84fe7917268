//! Expands rules into text. The opening comment of `nests.grammar` gives their notation.

use std::collections::HashMap;

use fastrand::Rng;

pub struct Grammar {
    /// The alternatives of each rule, each as often as its weight says.
    rules: HashMap<String, Vec<String>>,
}

impl Grammar {
    pub fn new() -> Self {
        Self::parse(include_str!("nests.grammar"))
    }

    pub fn parse(text: &str) -> Self {
        let mut rules: Vec<(&str, Vec<(usize, String)>)> = Vec::new();
        for line in text.lines().filter(|line| !line.is_empty() && !line.starts_with("//")) {
            if !line.starts_with(' ') {
                rules.push((line.trim_end_matches(':'), Vec::new()));
                continue;
            }
            let alternatives = &mut rules.last_mut().expect("the grammar starts with a rule's name").1;
            match (line.strip_prefix("    "), alternatives.last_mut()) {
                (Some(more), Some(last)) => last.1 += &format!(" {more}"),
                _ => {
                    let weighted = line.trim().split_once("x ").and_then(|(n, text)| Some((n.parse().ok()?, text)));
                    let (weight, text) = weighted.unwrap_or((1, line.trim()));
                    alternatives.push((weight, text.into()));
                }
            }
        }
        let repeat = |list: Vec<(usize, String)>| list.into_iter().flat_map(|(n, text)| vec![text; n]).collect();
        Self { rules: rules.into_iter().map(|(name, list)| (name.into(), repeat(list))).collect() }
    }

    pub fn has(&self, rule: &str) -> bool {
        self.rules.contains_key(rule)
    }

    /// Draws the name of a family of nests.
    pub fn family(&self, rng: &mut Rng) -> &str {
        self.choose("family", rng)
    }

    /// Draws a whole text from a rule.
    pub fn draw(&self, rule: &str, rng: &mut Rng) -> String {
        self.expand(self.choose(rule, rng), rng, &mut HashMap::new())
    }

    fn choose(&self, rule: &str, rng: &mut Rng) -> &str {
        let alternatives = self.rules.get(rule).unwrap_or_else(|| panic!("the grammar has no rule `{rule}`"));
        &alternatives[rng.usize(..alternatives.len())]
    }

    fn expand<'g>(&'g self, mut text: &'g str, rng: &mut Rng, kept: &mut HashMap<&'g str, String>) -> String {
        let mut out = String::new();
        while let Some(at) = text.find(['@', '$', '`', '#']) {
            out += &text[..at];
            let (mark, rest) = text[at..].split_at(1);
            let word_end = rest.find(|c: char| !c.is_alphanumeric() && c != '_' && c != '.').unwrap_or(rest.len());
            let word;
            (word, text) = match mark {
                "`" => rest.split_once('`').expect("a choice is closed"),
                _ => rest.split_at(word_end),
            };
            out += &match mark {
                "`" => {
                    let choices: Vec<&str> = word.split(',').collect();
                    self.expand(choices[rng.usize(..choices.len())], rng, kept)
                }
                "#" => {
                    let bounds =
                        word.split_once("..").and_then(|(a, b)| Some(a.parse::<u32>().ok()?..=b.parse().ok()?));
                    rng.u32(bounds.expect("a number is drawn from LOW..HIGH")).to_string()
                }
                "$" if kept.contains_key(word) => kept[word].clone(),
                _ => {
                    let drawn = self.expand(self.choose(word, rng), rng, kept);
                    if mark == "$" {
                        kept.insert(word, drawn.clone());
                    }
                    drawn
                }
            };
        }
        out + text
    }
}
