//! A quick, seeded slice of the campaign.

use std::path::Path;
use std::process::Command;
use std::sync::Once;

const CAMPAIGN: &str = env!("CARGO_BIN_EXE_octalias-campaign");

/// Runs the campaign, which must find nothing, and gives what it printed.
fn campaign(arguments: &str) -> String {
    let (is_clean, printed) = outcome(arguments.split(' '));
    assert!(is_clean, "{printed}");
    printed
}

/// Whether the campaign finds nothing, and what it printed.
fn outcome<'a>(arguments: impl IntoIterator<Item = &'a str>) -> (bool, String) {
    // `cargo test` builds neither another package's binary nor a `cdylib`.
    static BUILD: Once = Once::new();
    BUILD.call_once(|| {
        let built = Path::new(CAMPAIGN).parent().unwrap();
        let profile = built.file_name().filter(|folder| *folder != "debug").unwrap_or("dev".as_ref());
        let mut cargo = Command::new(env!("CARGO"));
        cargo.args(["build", "--package", "octalias-plugin", "--package", "octalias", "--profile"]).arg(profile);
        assert!(cargo.arg("--target-dir").arg(built.parent().unwrap()).status().unwrap().success());
    });
    let failures = Path::new(env!("CARGO_TARGET_TMPDIR")).join("campaign-failures");
    let output = Command::new(CAMPAIGN).args(arguments).arg("--failures").arg(failures).output().unwrap();
    let printed = String::from_utf8_lossy(&output.stdout) + String::from_utf8_lossy(&output.stderr);
    (output.status.success(), printed.into_owned())
}

#[test]
fn whole_programs_keep_their_results_in_every_pipeline() {
    let printed = campaign("--programs 300 --batch 60 --reduce 1 --jobs 2");
    assert_eq!(printed.matches("programs built by the pipeline").count(), 10, "{printed}");
    for evidence in ["runs of programs", "remarks on programs: split", "remarks on programs: checks claims"] {
        assert!(printed.contains(evidence), "{printed}");
    }
    // A fault in the interpreter or a printer would show as programs that are wrong without the plugin too.
    assert!(printed.matches("set-aside").count() <= 2, "{printed}");
}

#[test]
fn kernels_keep_their_results_on_both_sides_of_their_guards() {
    let printed = campaign("--programs 120 --batch 60 --guards --pipelines clang,rust --reduce 1 --jobs 2");
    assert_eq!(printed.matches("kernels for the guards of").count(), 14, "{printed}");
    for evidence in ["that pass every check", "that fail a check", "that overwrite a bound", "remarks named"] {
        assert!(printed.contains(evidence), "{printed}");
    }
    assert!(!printed.contains("set-aside"), "{printed}");
}

#[test]
fn threads_change_no_result_and_race_with_nothing() {
    for how in ["plain --pipelines clang,rust", "sanitised"] {
        let printed = campaign(&format!("--programs 80 --batch 40 --guards --reduce 1 --jobs 2 --threads {how}"));
        assert!(printed.contains("remarks on programs: shared"), "{printed}");
        assert!(!printed.contains("set-aside"), "{printed}");
    }
}

#[test]
fn nests_get_true_verdicts_and_keep_their_results() {
    let printed = campaign("--nests 210 --batch 35");
    for evidence in ["verdicts `safe`", "verdicts `parallel`", "calls of nests that trap", "changes made"] {
        assert!(printed.contains(evidence), "{printed}");
    }
}

#[test]
fn split_loops_keep_their_results() {
    campaign("--nests 30 --family splits --lanes vectorised,verify");
    campaign("--nests 30 --family overrun --lanes handled");
    campaign("--nests 30 --family extremes --lanes vectorised");
}

#[test]
fn no_first_overrun_is_called_safe() {
    let printed = campaign("--overruns 80 --batch 80 --jobs 2");
    for evidence in ["OneFile", "FilesApart", "WholeProgram", "runs that overrun", "runs that end clean"] {
        assert!(printed.contains(evidence), "{printed}");
    }
    // A fault in the driver's count of lines would show here.
    assert!(printed.contains(" 0  runs that overrun where the report has no access"), "{printed}");
}

#[test]
fn a_report_that_lies_is_caught() {
    let command = Path::new(CAMPAIGN).with_file_name("octalias");
    for (lie, complaint) in [("safe", "is called safe, and overruns"), ("unsafe", "is made in bounds")] {
        let build = tempfile::tempdir().unwrap();
        let edit = format!(r#"s/"verdict": "[a-z]*"/"verdict": "{lie}"/"#);
        let script = format!("#!/bin/sh\n'{}' \"$@\" | sed '{edit}'\n", command.display());
        // Another process makes it executable: a file that this one has open may not be run by a thread of it.
        std::fs::write(build.path().join("script"), script).unwrap();
        assert!(Command::new("install").args(["script", "octalias"]).current_dir(&build).status().unwrap().success());
        let (is_clean, printed) = outcome(["--overruns", "6", "--build", build.path().to_str().unwrap()]);
        assert!(!is_clean && printed.contains(complaint), "{printed}");
    }
}

#[test]
fn checks_on_fields_fail_where_they_did() {
    let printed = campaign("--fields 40 --batch 40 --jobs 2");
    assert!(printed.contains("Fields programs run in the lane `optimised`"), "{printed}");
}

#[test]
fn csmith_programs_keep_their_results() {
    campaign("--csmith 12 --batch 24");
}

#[test]
fn odd_ir_does_no_harm() {
    campaign("--stress 40");
}
