//! `octalias check` on files: exit codes, flags, and files as people save them.

use std::ffi::OsStr;
use std::fs;
use std::os::unix::ffi::OsStrExt;

use octalias_report::NoteKind;

use crate::sandbox::{CLANG, OVERRUN, Run, Sandbox};

const POSSIBLE_OVERRUN: &str = "int table[4];\nvoid f(unsigned i) {\n  table[i % 5] = 1;\n}\n";

#[test]
fn the_sample_as_a_user_sees_it() {
    let sandbox = Sandbox::with(&[("histogram.c", include_str!("../../../../samples/histogram.c"))]);
    insta::assert_snapshot!(sandbox.octalias("check histogram.c").run().exits(1).stdout);
}

#[test]
fn exit_codes_follow_the_gravest_outcome() {
    let sandbox = Sandbox::with(&[("bad.c", OVERRUN), ("maybe.c", POSSIBLE_OVERRUN), ("empty.c", "")]);
    sandbox.octalias("check empty.c").run().succeeds().says("0 accesses");
    sandbox.octalias("check maybe.c").run().succeeds().says("warning[possible-overrun]");
    sandbox.octalias("check --strict maybe.c").run().exits(1).says("error[possible-overrun]");
    sandbox.octalias("check maybe.c bad.c").run().exits(1);
    sandbox.octalias("check gone.c bad.c").run().exits(2).says("error[overrun]");
}

#[test]
fn a_comment_suppresses_one_finding() {
    let source = "int a[4], b[4];
        void f(void) { a[4] = 1; } // octalias: ignore
        void g(void) { a[5] = 1; }
        // octalias: ignore(a)
        int h(int c) { return c ? a[6] : b[7]; }";
    let sandbox = Sandbox::with(&[("a.c", source), ("b.c", &OVERRUN.replace("1;", "1; /* octalias: ignore */"))]);
    let accesses = sandbox.octalias("check --format json a.c").run().exits(1).report().accesses;
    assert_eq!(Vec::from_iter(accesses.iter().map(|access| access.suppressed)), [true, false, true, false]);
    sandbox.octalias("check b.c").run().succeeds().says("1 suppressed");
}

#[test]
fn the_flags_of_a_release_build_hide_nothing() {
    let source = "#include <string.h>
        int f(const char *s) {
          char dead[N];
          #ifdef __OPTIMIZE__
          memcpy(dead, s, 5);
          #endif
          return undeclared();
        }";
    let sandbox = Sandbox::with(&[("a.c", source)]);
    let flags = "-O3 -g0 -flto -D_FORTIFY_SOURCE=2 -Wall -Werror -MD -o a.o -DN=4";
    assert_eq!(sandbox.octalias(&format!("check --format json a.c -- {flags}")).run().exits(1).overruns(), ["a.c:5"]);
    assert!(!sandbox.path("a.o").exists() && !sandbox.path("a.d").exists());
    sandbox.octalias("check a.c -- -DN=4").run().succeeds();
}

#[test]
fn files_as_people_save_them_get_the_same_underline() {
    let one_line = OVERRUN.replace('\n', "");
    let files: [(&[u8], Vec<u8>); 9] = [
        (b"bom.c", format!("\u{feff}{one_line}").into()),
        (b"crlf.c", OVERRUN.replace('\n', "\r\n").into()),
        (b"cr.c", OVERRUN.replace('\n', "\r").into()),
        (b"tabs.c", OVERRUN.replace("  ", "\t\t").into()),
        (b"latin1.c", [b"/* \xe9\xe8\xe0 */", one_line.as_bytes()].concat()),
        ("mes données/été 100%.c".as_bytes(), format!("/* été */{one_line}").into()),
        (b"caf\xe9.c", OVERRUN.into()),
        (b"-dash.cpp", OVERRUN.into()),
        (b"header.h", OVERRUN.into()),
    ];
    let sandbox = Sandbox::with(&[]);
    let mut check = sandbox.octalias("check");
    for (name, contents) in &files {
        sandbox.write(OsStr::from_bytes(name), contents);
        check.arg(OsStr::from_bytes(&[b"./", *name].concat()));
    }
    let shown = check.run().exits(1).says("./mes données/été 100%.c:1").says("/* éèà */").stdout;
    let lines = Vec::from_iter(shown.lines());
    let underlined = lines.windows(2).filter_map(|pair| {
        let (start, length) = (pair[1].find('^')?, pair[1].matches('^').count());
        Some(String::from_iter(pair[0].chars().skip(start).take(length)))
    });
    assert_eq!(Vec::from_iter(underlined), ["table[4]"; 9], "{shown}");
}

#[test]
fn ir_is_read_in_every_state() {
    let sandbox = Sandbox::with(&[("a.c", OVERRUN), ("b.c", POSSIBLE_OVERRUN)]);
    let compile =
        |flags: &str| sandbox.command(CLANG).args(["-w", "-emit-llvm"]).args(flags.split(' ')).run().succeeds();
    let check = |file| sandbox.octalias("check --format json").arg(file).run();
    compile("-O0 -g -c a.c -o optnone.bc");
    assert_eq!(check("optnone.bc").exits(1).overruns(), ["a.c:3"]);

    sandbox.write("bare.ll", format!("\u{feff}{}", compile("-O0 -S a.c -o -").stdout));
    let bare = check("bare.ll").exits(1);
    assert_eq!((bare.overruns(), bare.report().notes[0].kind), (vec!["bare.ll:0".into()], NoteKind::NoDebugInfo));

    compile("-O2 -g -S b.c -o optimised.ll");
    assert_eq!(check("optimised.ll").succeeds().report().notes[0].kind, NoteKind::Optimised);
}

#[test]
fn colour_follows_the_environment() {
    let sandbox = Sandbox::with(&[("a.c", OVERRUN)]);
    let has_colour = |variables: &[(&str, &str)]| {
        sandbox.octalias("check a.c").envs(variables.iter().copied()).run().exits(1).stdout.contains('\x1b')
    };
    assert!(!has_colour(&[]));
    assert!(has_colour(&[("CLICOLOR_FORCE", "1")]));
    assert!(!has_colour(&[("CLICOLOR_FORCE", "1"), ("NO_COLOR", "1")]));
}

#[test]
fn a_report_goes_to_a_file() {
    let sandbox = Sandbox::with(&[("a.c", OVERRUN)]);
    for (format, expected) in [("html", "table[4] = 1;"), ("sarif", r#""ruleId": "overrun""#)] {
        assert_eq!(sandbox.octalias("check a.c -o report --format").arg(format).run().exits(1).stdout, "");
        assert!(fs::read_to_string(sandbox.path("report")).unwrap().contains(expected));
    }
    sandbox.octalias("check a.c -o gone/report").run().exits(2).says("cannot write gone/report");
}

#[test]
fn no_input_is_overwritten() {
    let database = r#"[{"directory": ".", "file": "a.c", "command": "cc -c a.c"}]"#;
    let files = [("a.c", OVERRUN), ("b.h", "int x;"), ("compile_commands.json", database), ("ir", "; empty")];
    let sandbox = Sandbox::with(&files);
    std::os::unix::fs::symlink("a.c", sandbox.path("link")).unwrap();
    fs::hard_link(sandbox.path("a.c"), sandbox.path("twin")).unwrap();
    for line in
        ["a.c -o ./a.c", "a.c -o link", "a.c -o twin", "a.c -o b.h", "-p . -o compile_commands.json", "ir -o ir"]
    {
        sandbox.octalias(&format!("check {line}")).run().exits(2).says("is not overwritten");
    }
    files.iter().for_each(|(name, text)| assert_eq!(fs::read_to_string(sandbox.path(name)).unwrap(), *text));
}

#[test]
fn a_pragma_in_a_header_is_kept_only_if_it_compiles() {
    let header = "static void plain(int *a) {\r\n  for (int i = 0; i < 9; i++) a[i] = 0;\r\n}\r\n\
        static void cast(int *a) {\r\n  for (int i = 0; (long)i < 9; i++) a[i] = 0;\r\n}\r\n";
    let source = "#include \"loops.h\"\nvoid f(int *a) { plain(a), cast(a); }\n";
    let sandbox = Sandbox::with(&[("loops.h", header), ("a.c", source)]);
    let loops = sandbox.octalias("check --format json a.c").run().succeeds().report().loops;
    assert_eq!(Vec::from_iter(loops.iter().map(|found| found.pragma.is_some())), [true, false]);
}
