//! What does nothing says so, and what is said is complete.

use std::fs;

use crate::sandbox::{OVERRUN, Run, Sandbox};

#[test]
fn a_header_has_its_inline_functions_checked_for_any_caller() {
    let header = "static int table[4];
        static inline int get(int i) { return table[i]; }
        static inline int first(void) { return get(0); }
        static inline int past(void) { return table[4]; }";
    let sandbox = Sandbox::with(&[("a.h", header), ("b.hpp", "struct S { int a[2], b; int f() { return a[2]; } };")]);
    let outcome = sandbox.octalias("check --format json a.h b.hpp").run().exits(1);
    assert_eq!(outcome.overruns(), ["a.h:4", "b.hpp:1"]);
    assert!(outcome.report().accesses.iter().any(|access| access.function == "get" && access.group.is_some()));
}

#[test]
fn the_name_of_the_output_is_not_taken_for_a_format() {
    let sandbox = Sandbox::with(&[("a.c", OVERRUN)]);
    sandbox.octalias("check a.c -o r.html").run().exits(1).says("add `--format html`");
    assert!(fs::read_to_string(sandbox.path("r.html")).unwrap().starts_with("error[overrun]"));
    assert_eq!(sandbox.octalias("check a.c -o r.html --format text").run().exits(1).stderr, "");
    for name in ["-", "/dev/stdout"] {
        assert!(sandbox.octalias("check a.c -o").arg(name).run().exits(1).stdout.starts_with("error[overrun]"));
    }
    assert!(!sandbox.path("-").exists());
}

#[test]
fn sarif_paths_are_relative_however_they_are_given() {
    let sandbox = Sandbox::with(&[("src/a.c", OVERRUN)]);
    for file in [sandbox.path("src/a.c"), "./src/../src/a.c".into()] {
        sandbox.octalias("check --format sarif").arg(file).run().exits(1).says(r#""uri": "src/a.c""#);
    }
}

#[test]
fn a_warning_on_a_call_gives_the_length() {
    let source = "#include <stdio.h>\nchar v[15], *gets(char *);
        void f(int i) { sprintf(v, \"%i.%i\", i, i); }
        void g(void) { gets(v); }";
    let said = Sandbox::with(&[("a.c", source)]).octalias("check a.c").run().succeeds();
    said.says("the length is at most 24 bytes; `v` holds 15").says("the length has no known bound; `v` holds 15");
}

#[test]
fn a_comment_that_suppresses_nothing_says_so() {
    let source = "int a[4], b[4];
        /* octalias: ignore
           i is small */
        int f(int i) { return a[i]; }
        int g(int i) { return a[i] + b[i]; } // octalias: ignore(a, b)
        int h(void) { return a[0]; } // octalias: ignore
        // octalias: allow";
    let said = Sandbox::with(&[("a.c", source)]).octalias("check --strict a.c").run().succeeds().says("3 suppressed");
    let expected = "octalias: a.c:6: warning: this comment does nothing: line 6 has no overrun or possible overrun to ignore\n\
        octalias: a.c:7: warning: this comment does nothing: only `ignore` or `ignore(NAME, ...)` may follow `octalias:`\n";
    assert_eq!(said.stderr, expected);
}

#[test]
fn an_option_that_needs_optimisation_says_so() {
    let sandbox = Sandbox::with(&[("a.c", "int main(void) {}")]);
    let said = |line: &str| sandbox.octalias(&format!("--options verify cc {line}")).run().succeeds().stderr;
    for line in ["-c a.c", "-O2 -O0 a.c"] {
        assert!(said(line).contains("`verify` does nothing without optimisation"), "{line}");
    }
    assert_eq!(["-O1 -c a.c", "a.o", "-E a.c"].map(said), [""; 3]);
}
