//! `octalias check -p` on whole projects.

use octalias_report::AccessVerdict;
use serde_json::json;

use crate::sandbox::{OVERRUN, Run, Sandbox};

#[test]
fn a_cmake_project_made_for_gcc() {
    let sandbox = Sandbox::with(&[
        (
            "my project/CMakeLists.txt",
            "cmake_minimum_required(VERSION 3.16)
             project(p C)
             add_library(p a.c sub/b.c broken.c)
             target_compile_definitions(p PRIVATE \"SIZE=2 + 2\")
             target_compile_options(p PRIVATE -fipa-pta -fconserve-stack -mindirect-branch=thunk -Wlogical-op -Werror)",
        ),
        ("my project/shared.h", "extern int table[SIZE];\nstatic inline void clear(void) { table[4] = 0; }"),
        ("my project/a.c", "#include \"shared.h\"\nint table[SIZE];\nvoid a(void) { clear(); }"),
        ("my project/sub/b.c", "#include \"../shared.h\"\nvoid b(int c) { if (c) clear(); else table[-1] = 0; }"),
        ("my project/broken.c", "}"),
    ]);
    let configure = ["-S", "my project", "-B", "build", "-DCMAKE_EXPORT_COMPILE_COMMANDS=ON"];
    sandbox.command("cmake").args(configure).env("CC", "gcc").run().succeeds();

    let whole = sandbox.octalias("check -p build --format json").run().exits(2).says("broken.c: does not compile");
    assert_eq!(whole.overruns(), ["my project/shared.h:2", "my project/sub/b.c:2"]);
    assert_eq!(whole.report().failures.len(), 1);
    assert_eq!(sandbox.octalias("check -p build --format json -j 1").run().stdout, whole.stdout);

    let part = sandbox.octalias("check -p build --format json 'my project/a.c'").run().exits(1);
    assert_eq!(part.overruns(), ["my project/shared.h:2"]);
}

#[test]
fn a_database_recorded_from_make() {
    let sandbox = Sandbox::with(&[
        ("src/a.c", &format!("{OVERRUN}#include <library.h>\nvoid g(int i) {{ library_set(i); }}")),
        ("vendor/library.h", "void library_set(int i) { extern int *slots; slots[i] = 0; }"),
    ]);
    let entry = |file: &str| {
        let arguments = ["ccache", "cc", "-isystem", "../vendor", "-Wp,-MMD,a.d", "-c", "-o", "a.o", file];
        json!({ "directory": sandbox.path("src"), "file": file, "arguments": arguments })
    };
    sandbox
        .write("compile_commands.json", format!("\u{feff}{}", json!([entry("a.c"), entry("start.S"), entry("a.c")])));
    let outcome = sandbox.octalias("check -p . --format json").run().exits(1);
    assert_eq!(outcome.overruns(), ["src/a.c:3"]);
    assert!(outcome.report().accesses.iter().all(|access| access.location.file == "src/a.c"));
    assert_eq!(sandbox.path("src").read_dir().unwrap().count(), 1, "the check wrote into the project");
}

/// `file:line` of each access to `table` that is not safe.
fn unproved(sandbox: &Sandbox, arguments: &str) -> Vec<String> {
    let accesses = sandbox.octalias(&format!("check --format json {arguments}")).run().report().accesses;
    let open = accesses.iter().filter(|it| it.object.as_deref() == Some("table") && it.verdict != AccessVerdict::Safe);
    open.map(|access| format!("{}:{}", access.location.file, access.location.line)).collect()
}

#[test]
fn a_whole_program_is_entered_through_main_or_its_public_headers() {
    let sandbox = Sandbox::with(&[
        ("api.h", "void start(void);\nvoid set(int);"),
        ("inner.h", "#include \"api.h\"\n/* Called by start(). */\nvoid clear(int);"),
        ("a.c", "#include \"inner.h\"\nvoid start(void) { set(1); clear(3); }"),
        ("b.c", "int table[4];\nvoid set(int i) { table[i] = 1; }\nvoid clear(int i) { table[i] = 0; }"),
        ("main.c", "#include \"api.h\"\nint main(void) { start(); }"),
        ("bare.c", "void set(int), clear(int);\nvoid start(void) { set(1); clear(3); }"),
        ("bad.c", "void clear(int);\nint main(void) { clear(4); }"),
        ("broken.c", "#include \"api.h\"\n}"),
        ("put.h", "extern int table[4];\nstatic void put(int i) { table[i] = 2; }"),
        ("one.c", "#include \"put.h\"\nvoid one(int i) { put(i); }"),
        ("two.c", "#include \"put.h\"\nvoid two(int i) { put(i & 7); }"),
    ]);
    assert_eq!(unproved(&sandbox, "a.c b.c main.c"), ["b.c:2", "b.c:3"]);
    assert_eq!(unproved(&sandbox, "--whole-program a.c b.c main.c b.c"), [""; 0]);
    assert_eq!(unproved(&sandbox, "--whole-program a.c b.c"), ["b.c:2"]);
    assert_eq!(unproved(&sandbox, "--whole-program bare.c b.c"), ["b.c:2", "b.c:3"]);
    assert_eq!(unproved(&sandbox, "--whole-program one.c two.c"), ["put.h:2"]);
    let overrun = sandbox.octalias("check --whole-program --format json bad.c b.c").run().exits(1);
    assert_eq!(overrun.overruns(), ["b.c:3"]);

    sandbox.octalias("check --whole-program bad.c main.c").run().exits(2).says("two define `main`");
    sandbox.octalias("check --whole-program broken.c b.c").run().exits(2).says("broken.c: does not compile");
    sandbox.octalias("check --whole-program gone.c b.c").run().exits(2).says("gone.c: cannot be read");
}
