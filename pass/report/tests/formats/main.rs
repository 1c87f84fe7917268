//! Every format on one fixed set of findings, which has each kind of finding in it.

use insta::assert_snapshot;
use octalias_report::{AccessVerdict, Policy, Report, Sources, html, json, sarif, text};

const EVERYTHING: Policy = Policy { all: true, loops: false, strict: false };

fn findings() -> Report {
    json::parse(include_bytes!("sample.json")).unwrap()
}

fn sample() -> (Report, Sources) {
    let mut sources = Sources::default();
    sources.insert("src/sample.c".into(), include_bytes!("sample.c"));
    let mut report = Report::merged(vec![findings()]);
    octalias_report::apply_suppressions(&mut report, &sources);
    octalias_report::group_warnings(&mut report);
    (report, sources)
}

#[test]
fn text_by_default() {
    let (report, sources) = sample();
    assert_snapshot!(text::render(&report, &sources, Policy::default(), false));
}

#[test]
fn text_of_everything() {
    let (report, sources) = sample();
    assert_snapshot!(text::render(&report, &sources, EVERYTHING, false));
}

#[test]
fn text_passes_no_control_characters_to_the_terminal() {
    let hostile = include_str!("sample.json").replace("sample.c", "\\u001b.c").replace("hits", "\\u001b");
    let hostile = hostile.replace("\"run\"", "\"\\u001b\"").replace("\"f\"", "\"\\u001b\"").replace("slot", "\\u001b");
    let mut sources = Sources::default();
    sources.insert("src/\x1b.c".into(), include_str!("sample.c").replace("script", "\x1b[2J").as_bytes());
    let shown = text::render(&json::parse(hostile.as_bytes()).unwrap(), &sources, EVERYTHING, false);
    assert!(shown.contains("[2J") && !shown.contains('\x1b'), "{shown}");
}

#[test]
fn json_round_trips() {
    let (report, _) = sample();
    let document = json::render(&report);
    assert_eq!(json::parse(document.as_bytes()).unwrap(), report);
    assert_snapshot!(document);
}

#[test]
fn sarif_log() {
    let (report, sources) = sample();
    assert_snapshot!(
        sarif::render(&report, &sources, Policy::default()).replace(env!("CARGO_PKG_VERSION"), "[version]")
    );
}

#[test]
fn html_holds_the_findings_as_inert_data() {
    let (report, sources) = sample();
    let page = html::render(&report, &sources);
    let (_, rest) = page.split_once(r#"type="application/json">"#).unwrap();
    let (data, _) = rest.split_once("</script>").unwrap();
    assert!(!data.contains('<') && !page.contains("http://") && !page.contains("https://"));
    assert_snapshot!(format!("{:#}", data.parse::<serde_json::Value>().unwrap()));
}

#[test]
fn a_shared_finding_is_kept_once_with_its_gravest_verdict() {
    let mut milder = findings();
    milder.accesses.iter_mut().for_each(|access| access.verdict = AccessVerdict::Safe);
    milder.accesses.retain(|access| access.location.line == 6);
    let alone = Report::merged(vec![findings()]);
    assert_eq!(Report::merged(vec![milder.clone(), findings(), findings(), milder]), alone);
}

#[test]
fn the_accesses_of_one_macro_stay_apart() {
    let mut module = findings();
    module.accesses = vec![module.accesses[0].clone(); 3];
    assert_eq!(Report::merged(vec![module.clone(), module]).accesses.len(), 3);
}
