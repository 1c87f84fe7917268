//! `octalias check -p` on whole projects.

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
