//! Input that cannot be analysed exits 2, with a message that names it and the cause.

use crate::sandbox::{Run, Sandbox};

#[test]
fn a_file_that_is_missing_or_no_source() {
    let sandbox = Sandbox::with(&[("src/notes.txt", "")]);
    let check = |file| sandbox.octalias("check").arg(file).run().exits(2);
    check("gone.c").says("octalias: gone.c: cannot be read: No such file");
    check("src").says("octalias: src: is a folder");
    check("src/notes.txt").says("octalias: src/notes.txt: is not C, C++, .ll or .bc");
}

#[test]
fn a_file_that_does_not_compile() {
    let sandbox = Sandbox::with(&[("a.c", "int f(void) { return x; }"), ("b.c", "")]);
    sandbox.write("wide.c", b"\xff\xfei\0n\0t\0");
    let check = |line| sandbox.octalias(line).run().exits(2);
    check("check a.c").says("octalias: a.c: does not compile").says("undeclared identifier 'x'");
    check("check wide.c").says("octalias: wide.c: does not compile").says("UTF-16");
    check("check b.c -- -fmisspelt").says("unknown argument: '-fmisspelt'");
}

#[test]
fn a_file_that_is_not_valid_ir() {
    let use_before_definition = "define i8 @f() {\n  %a = add i8 %b, 1\n  %b = add i8 1, 1\n  ret i8 %a\n}";
    let sandbox = Sandbox::with(&[("text.ll", "hello"), ("broken.ll", use_before_definition)]);
    sandbox.write("cut.bc", b"BC\xc0\xde\x35\x14\0\0");
    let check =
        |file| sandbox.octalias("check").arg(file).run().exits(2).says(&format!("{file}: is not valid LLVM IR"));
    check("text.ll").says("text.ll:1:1: error: expected top-level entity");
    check("broken.ll").says("does not dominate all uses");
    check("cut.bc");
}

#[test]
fn a_compilation_database_that_is_missing_or_wrong() {
    let sandbox = Sandbox::with(&[
        ("cut.json", "[{"),
        ("empty.json", "[]"),
        ("silent.json", r#"[{"directory": ".", "file": "a.c"}]"#),
        ("good.json", r#"[{"directory": ".", "file": "a.c", "command": "cc -c a.c"}]"#),
    ]);
    let check = |line| sandbox.octalias(line).run().exits(2);
    check("check -p .").says("compile_commands.json: no such file").says("CMAKE_EXPORT_COMPILE_COMMANDS");
    check("check -p cut.json").says("cut.json: not a compilation database");
    check("check -p empty.json").says("empty.json: it lists no C or C++ file");
    check("check -p silent.json").says("the entry for a.c has no valid command");
    check("check -p good.json b.c").says("b.c: not in good.json");
}

#[test]
fn a_wrong_option_is_answered_with_the_valid_ones() {
    let sandbox = Sandbox::with(&[]);
    for line in ["check --options fast a.c", "--options fast cc a.c", "--options fast cargo build"] {
        sandbox.octalias(line).run().exits(2).says("invalid option \"fast\"").says("effort=low|normal|high");
    }
    sandbox.octalias("cc a.c").env("OCTALIAS_OPTIONS", "fast").run().exits(2).says("in OCTALIAS_OPTIONS");
}
