//! The baseline: what it accepts, what it survives, and what is said of a bad one.

use std::fs;

use octalias_report::Comparison;

use crate::sandbox::{OVERRUN, Run, Sandbox};

const SOURCE: &str = "int a[4];\nvoid f(int i) {\n  a[i] = 1;\n}\nvoid g(void) {\n  a[4] = 2;\n}\n";
const WRITE: &str = "check --write-baseline base.json src/a.c";
const CHECK: &str = "check --strict --baseline base.json src/a.c";

fn accepted() -> Sandbox {
    let sandbox = Sandbox::with(&[("src/a.c", SOURCE)]);
    sandbox.octalias(WRITE).run().succeeds().says("2 in the baseline");
    sandbox
}

/// The lines of the new findings after an edit, and how many are gone.
fn after(sandbox: &Sandbox, source: &str) -> (Vec<u32>, usize) {
    sandbox.write("src/a.c", source);
    let outcome = sandbox.octalias(CHECK).args(["--format", "json"]).run();
    let report = outcome.report();
    let is_new = |line: &u32| outcome.overruns().contains(&format!("src/a.c:{line}"));
    let new = report.accesses.iter().filter(|it| !it.baselined && (it.group.is_some() || is_new(&it.location.line)));
    let lines = Vec::from_iter(new.map(|access| access.location.line));
    let Comparison { new, gone } = report.baseline.unwrap();
    assert_eq!((new, outcome.code), (lines.len(), Some(i32::from(new > 0))));
    (lines, gone)
}

#[test]
fn the_format_is_stable() {
    let expected = r#"{
  "format": "octalias-baseline",
  "version": 1,
  "findings": [
    {"file":"src/a.c","function":"f","code":"a[i]","kind":"write","rule":"possible-overrun","context":"a[i] = 1;","count":1},
    {"file":"src/a.c","function":"g","code":"a[4]","kind":"write","rule":"overrun","context":"a[4] = 2;","count":1}
  ]
}
"#;
    assert_eq!(fs::read_to_string(accepted().path("base.json")).unwrap(), expected);
}

#[test]
fn only_new_findings_fail() {
    let sandbox = accepted();
    assert_eq!(after(&sandbox, SOURCE), (vec![], 0));
    let moved = "int a[4];\r\n\r\nvoid g(void) { a[ 4 ] = 7; }\r\n// f\r\nvoid f(int i) {\r\n\r\n\ta[i]=1; /* set */ }";
    assert_eq!(after(&sandbox, moved), (vec![], 0));
    assert_eq!(after(&sandbox, &SOURCE.replace("  a[i] = 1;", "  a[i] = 0;\n  a[i] = 1;")), (vec![3], 0));
    assert_eq!(after(&sandbox, &SOURCE.replace("a[i] = 1", "a[i + 1] = 1")), (vec![3], 1));
    assert_eq!(after(&sandbox, &SOURCE.replace("void g", "void h")), (vec![6], 1));
    assert_eq!(after(&sandbox, &SOURCE.replace("a[i] = 1", "i = 4; a[i] = 1")), (vec![3], 1));
    assert_eq!(after(&sandbox, &SOURCE.replace("a[4] = 2", "a[3] = 2")), (vec![], 1));
    sandbox.octalias(CHECK).run().succeeds().says("since the baseline: 0 new, 1 gone");
}

#[test]
fn it_follows_the_checkout() {
    let sandbox = Sandbox::with(&[("one/src/a.c", SOURCE), ("two/src/a.c", SOURCE), ("two/lib/src/a.c", SOURCE)]);
    let run = |folder: &str, line: &str| sandbox.octalias(line).current_dir(sandbox.path(folder)).run();
    sandbox.write("two/ci/.keep", "");
    for (folder, line) in [
        ("one", "check --write-baseline ../base.json src/a.c"),
        ("one/src", "check --write-baseline ../../base.json a.c"),
        ("one", &format!("check --write-baseline ../base.json {}", sandbox.path("one/src/a.c").display())),
    ] {
        run(folder, line).succeeds();
        fs::copy(sandbox.path("base.json"), sandbox.path("two/ci/base.json")).unwrap();
        run("two", "check --strict --baseline ../base.json ./src/a.c").succeeds();
        run("two/ci", "check --strict --baseline base.json ../src/a.c").succeeds();
    }
    run("two", "check --baseline ci/base.json lib/src/a.c").exits(1).says("2 new, 0 gone");
    run("two/ci", "check --baseline base.json ../lib/src/a.c ../src/a.c").exits(1).says("lib/src/a.c:6");
}

#[test]
fn it_may_be_saved_again_in_any_way() {
    let sandbox = accepted();
    let text = fs::read_to_string(sandbox.path("base.json")).unwrap();
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| Vec::from_iter(text.encode_utf16().flat_map(bytes));
    for contents in [
        format!("\u{feff}{}", text.replace('\n', "\r\n")).into(),
        format!("{:#}", text.parse::<serde_json::Value>().unwrap()).into(),
        text.replace("\"count\"", "\"why\": \"an addition\", \"count\"").into(),
        utf16(&format!("\u{feff}{text}"), u16::to_le_bytes),
        utf16(&text, u16::to_be_bytes),
    ] {
        sandbox.write("base.json", contents);
        sandbox.octalias(CHECK).run().succeeds();
    }
}

#[test]
fn a_bad_one_is_named_with_its_cause() {
    let sandbox = accepted();
    let text = fs::read_to_string(sandbox.path("base.json")).unwrap();
    for (contents, cause) in [
        (String::new(), "the file is empty"),
        (text[..text.len() / 2].into(), "a damaged baseline: EOF while parsing"),
        (text.replace("    {", "<<<<<<< HEAD\n    {"), "a merge conflict starts at line 5"),
        (text.replace("\"overrun\"", "\"leak\""), "unknown variant `leak`"),
        (text.replace("\"version\": 1", "\"version\": 2"), "version 2, from a newer octalias"),
        (text.replace("\"version\": 1,", ""), "`version` is null, not 1"),
        (r#"{"version": 1, "accesses": []}"#.into(), "not a baseline"),
    ] {
        sandbox.write("base.json", contents);
        sandbox.octalias(CHECK).run().exits(2).says("octalias: base.json: ").says(cause);
    }
    sandbox.octalias("check --baseline gone.json src/a.c").run().exits(2).says("gone.json: no such baseline");
}

#[test]
fn writing_one_loses_nothing() {
    let sandbox = accepted();
    let text = fs::read_to_string(sandbox.path("base.json")).unwrap();
    let newer = text.replace("\"version\": 1", "\"version\": 2");
    for (contents, line, cause) in [
        (&*text, &*format!("{WRITE} gone.c"), "an input was not analysed"),
        (&text, &format!("{CHECK} -o base.json"), "is an input"),
        (&text, &format!("{WRITE} -o base.json"), "is not overwritten"),
        (&newer, WRITE, "from a newer octalias"),
        (OVERRUN, WRITE, "not a baseline"),
    ] {
        sandbox.write("base.json", contents);
        sandbox.octalias(line).run().exits(2).says(cause);
        assert_eq!(fs::read_to_string(sandbox.path("base.json")).unwrap(), contents);
    }
}

#[test]
fn every_format_shows_what_it_accepts() {
    let sandbox = accepted();
    sandbox.write("src/a.c", format!("{SOURCE}int h(int i) {{ return a[i]; }}\n"));
    let show = |flags: &str| sandbox.octalias(&format!("{CHECK} {flags}")).run().exits(1);
    assert_eq!(show("").stdout.matches("-->").count(), 1);
    show("--all").says("baselined[overrun]");
    show("--format html").says(r#""kind":"baselined""#);
    let log: serde_json::Value = show("--format sarif").stdout.parse().unwrap();
    let states = log["runs"][0]["results"].as_array().unwrap().iter().map(|result| result["baselineState"].as_str());
    assert_eq!(Vec::from_iter(states), ["new", "unchanged", "unchanged"].map(Some));
}
