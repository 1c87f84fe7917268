//! Unpacking the plugin, and finding compilers that it fits.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::process::Stdio;

use crate::sandbox::{CLANG, Run, Sandbox};

#[test]
fn parallel_first_uses_agree_on_one_whole_plugin() {
    let sandbox = Sandbox::with(&[("a.c", "")]);
    let racers =
        Vec::from_iter((0..6).map(|_| sandbox.octalias("plugin-path").stdout(Stdio::piped()).spawn().unwrap()));
    let path = sandbox.octalias("plugin-path").run().succeeds().stdout;
    for racer in racers {
        assert_eq!(racer.wait_with_output().unwrap().stdout, path.as_bytes());
    }
    let folder = Path::new(path.trim_end()).parent().unwrap();
    assert_eq!(folder.read_dir().unwrap().count(), 1);
    assert_eq!(folder.metadata().unwrap().permissions().mode() & 0o777, 0o700);
    sandbox.command(CLANG).args(["-O2", "-c", "a.c", &format!("-fpass-plugin={}", path.trim_end())]).run().succeeds();
}

#[test]
fn a_damaged_plugin_is_replaced() {
    let sandbox = Sandbox::with(&[]);
    let path = sandbox.octalias("plugin-path").run().succeeds().stdout;
    fs::write(path.trim_end(), "damaged").unwrap();
    sandbox.octalias("plugin-path").run().succeeds();
    assert!(fs::read(path.trim_end()).unwrap().starts_with(b"\x7fELF"));
}

#[test]
fn a_cache_that_others_can_write_is_not_used() {
    let sandbox = Sandbox::with(&[("cache/octalias/other", "")]);
    sandbox.set_mode("cache/octalias", 0o777);
    let spare = sandbox.octalias("plugin-path").run().succeeds().stdout;
    assert!(!spare.contains("/cache/"), "{spare}");

    sandbox.set_mode("cache/octalias", 0o700);
    sandbox.set_mode("cache", 0o777);
    sandbox.octalias("plugin-path").env("TMPDIR", sandbox.path("cache")).run().exits(2).says("other users can write");
}

#[test]
fn a_missing_or_wrong_llvm_gets_one_sentence() {
    let sandbox = Sandbox::with(&[("a.c", "")]);
    let complaint = |line: &str, variable: &str, value: &Path| {
        let outcome = sandbox.octalias(line).env(variable, value).run().exits(2);
        assert_eq!(outcome.stderr.lines().count(), 1, "{outcome:?}");
        outcome
    };
    let folder = sandbox.path("bin");
    complaint("check a.c", "PATH", &folder).says("is not on the PATH").says(&format!("install {CLANG}"));
    let clang = sandbox.script("bin/clang", "echo Debian clang version 14.0.6");
    complaint("cc a.c", "PATH", &folder).says("has LLVM 14.0.6, but octalias needs LLVM");
    complaint("cc a.c", "OCTALIAS_CLANG", &clang).says("has LLVM 14.0.6").says("change OCTALIAS_CLANG");
    complaint("check a.c", "OCTALIAS_OPT", &folder).says("which is not a program");
    let gcc = sandbox.script("gcc", "echo gcc 12.2.0");
    complaint("cc a.c", "OCTALIAS_CLANG", &gcc).says("is not based on LLVM");
    let rustc = sandbox.script("rustc", "echo LLVM version: 19.1.7");
    complaint("cargo build", "RUSTC", &rustc).says("rustc has LLVM 19.1.7");
}

#[test]
fn an_override_picks_the_compiler() {
    let sandbox = Sandbox::with(&[]);
    let clang = sandbox.script("my clang", &format!("echo mine >&2; exec {CLANG} \"$@\""));
    sandbox.octalias("cc --version").env("OCTALIAS_CLANG", clang).run().succeeds().says("mine");
}

#[test]
fn the_doctor_tries_each_compiler() {
    let sandbox = Sandbox::with(&[]);
    let healthy = sandbox.octalias("doctor").run().succeeds().stdout;
    assert_eq!(healthy.matches("loads the plugin").count(), 4, "{healthy}");
    sandbox.octalias("doctor").env("PATH", "").run().exits(1).says("error   clang").says("warning rustc");
}

#[test]
fn the_manual_and_the_completions_know_the_flags() {
    let sandbox = Sandbox::with(&[]);
    sandbox.octalias("completions bash").run().succeeds().says("--strict");
    sandbox.octalias("man .").run().succeeds();
    assert!(fs::read_to_string(sandbox.path("octalias-check.1")).unwrap().contains("strict"));
}
