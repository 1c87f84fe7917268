//! Imports run one way: in the analysis and in the plugin, each module names only those listed before it.

use std::fs;
use std::path::{Path, PathBuf};

const ANALYSIS: &[&str] =
    &["tuning", "config", "ir", "invariants", "query", "memory", "interproc", "loops", "bounds", "plan"];

const PLUGIN: &[&str] = &[
    "tuning",
    "config",
    "containment",
    "llvm",
    "limits",
    "lower",
    "transform",
    "verify",
    "findings",
    "print",
    "driver",
    "pass",
    "entry",
];

fn sources(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    entries.flat_map(|path| if path.is_dir() { sources(&path) } else { vec![path] }).collect()
}

/// The names that follow a path to the crate's root, in a module that lies `depth` levels below it.
fn named_at_root(text: &str, depth: usize) -> Vec<String> {
    let code: String = text.lines().map(|line| line.split("//").next().unwrap()).collect::<Vec<_>>().join(" ");
    let word = |text: &str| text.trim_start().chars().take_while(|&c| c.is_alphanumeric() || c == '_').collect();
    let mut names = Vec::new();
    for root in ["crate::".to_owned(), "super::".repeat(depth)] {
        for rest in code.split(&root).skip(1) {
            match rest.strip_prefix('{') {
                Some(list) => names.extend(list.split('}').next().unwrap().split(',').map(word)),
                None => names.push(word(rest)),
            }
        }
    }
    names
}

/// Each import that names a later layer, or something that is no layer.
fn backward_imports(root: &Path, layers: &[&str]) -> Vec<String> {
    let mut found = Vec::new();
    for path in sources(root).into_iter().filter(|path| path.extension().is_some_and(|extension| extension == "rs")) {
        let relative = path.strip_prefix(root).unwrap().with_extension("");
        let modules: Vec<_> =
            relative.iter().map(|part| part.to_str().unwrap()).filter(|&part| part != "mod").collect();
        if modules == ["lib"] {
            continue;
        }
        let own = layers.iter().position(|&layer| layer == modules[0]).expect("each module is listed as a layer");
        let names = named_at_root(&fs::read_to_string(&path).unwrap(), modules.len());
        let backward = names.into_iter().filter(|name| !layers[..=own].contains(&name.as_str()));
        found.extend(backward.map(|name| format!("{} imports {name}", relative.display())));
    }
    found
}

fn folder(of_crate: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(of_crate).join("src")
}

#[test]
fn no_import_runs_backwards() {
    assert_eq!(backward_imports(&folder("analysis"), ANALYSIS), [""; 0]);
    assert_eq!(backward_imports(&folder("plugin"), PLUGIN), [""; 0]);
}

#[test]
fn a_backward_import_is_found() {
    let reversed: Vec<_> = ANALYSIS.iter().rev().copied().collect();
    assert!(backward_imports(&folder("analysis"), &reversed).contains(&"plan/guard/length imports loops".to_owned()));
    assert_eq!(named_at_root("use crate::{a, b};\nuse super::super::c::d; // crate::e", 2), ["a", "b", "c"]);
}
