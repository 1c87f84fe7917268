//! `octalias check -p` on what build systems write.

use serde_json::json;

use crate::sandbox::{CLANG, OVERRUN, Outcome, Run, Sandbox};

/// Writes a database with a file and a command for each entry.
fn database(sandbox: &Sandbox, entries: &[(&str, &str)]) -> String {
    let entry =
        |(file, command): &(&str, &str)| json!({ "directory": sandbox.path(""), "file": file, "command": command });
    let text = json!(Vec::from_iter(entries.iter().map(entry))).to_string();
    sandbox.write("compile_commands.json", &text);
    text
}

fn check(sandbox: &Sandbox, entries: &[(&str, &str)]) -> Outcome {
    database(sandbox, entries);
    sandbox.octalias("check -p . --format json").run()
}

#[test]
fn response_files_are_read_like_any_flags() {
    let source = OVERRUN.replace("table[4] =", "table[AT] =");
    let files = [("a.c", &*source), ("a.rsp", "-MD -MF side.d @b.rsp a.c"), ("b.rsp", "-fno-tree-pre '-DAT=2 + 2'")];
    let sandbox = Sandbox::with(&files);
    assert_eq!(check(&sandbox, &[("a.c", "gcc -c @a.rsp")]).exits(1).overruns(), ["a.c:3"]);
    sandbox.write("given.rsp", "-DAT=4 -MD -MF side.d");
    sandbox.octalias("check a.c -- @given.rsp").run().exits(1);
    assert!(!sandbox.path("side.d").exists());
    sandbox.write("loop.rsp", "@loop.rsp");
    for name in ["gone.rsp", "loop.rsp"] {
        check(&sandbox, &[("a.c", &format!("gcc @{name} -c a.c"))]).exits(2).says(&format!("its flags are in {name}"));
    }
}

#[test]
fn what_only_a_build_makes_is_done_without_or_named() {
    let sandbox = Sandbox::with(&[("m.cpp", OVERRUN)]);
    check(&sandbox, &[("m.cpp", "clang++ -std=gnu++20 @m.dir/m.cpp.o.modmap -c m.cpp")]).exits(1);
    check(&sandbox, &[("made.c", "cc -c made.c")]).exits(2).says("if the build generates it, build first");
    let entry =
        json!([{ "directory": sandbox.path("gone"), "file": sandbox.path("m.cpp"), "command": "c++ -c m.cpp" }]);
    sandbox.write("compile_commands.json", entry.to_string());
    sandbox.octalias("check -p .").run().exits(2).says("gone, and there is no such folder");
}

#[test]
fn a_precompiled_header_is_read_as_text() {
    let source = OVERRUN.replace("table[4] =", "table[AT] =");
    let sandbox = Sandbox::with(&[("a.c", &source), ("pch/p.h", "#define AT 4"), ("out/p.h.gch", "gpch")]);
    // As Meson writes them for GCC and for clang.
    for entries in [
        [("pch/p.h", "gcc -o out/p.h.gch -c pch/p.h"), ("a.c", "gcc -Iout -fpch-preprocess -include p.h -c a.c")],
        [("pch/p.h", "clang -o out/p.h.pch -c pch/p.h"), ("a.c", "clang -Iout -include-pch out/p.h.pch -c a.c")],
    ] {
        assert_eq!(check(&sandbox, &entries).exits(1).overruns(), ["a.c:3"]);
    }
    sandbox.command(CLANG).args(["-O3", "pch/p.h", "-o", "pch/p.h.pch"]).run().succeeds();
    check(&sandbox, &[("a.c", "clang -O3 -include pch/p.h -c a.c")]).exits(1);
}

#[test]
fn every_extension_is_checked_or_named() {
    let module = format!("export module d; {OVERRUN}");
    let sandbox = Sandbox::with(&[("a.CXX", OVERRUN), ("b.C++", OVERRUN), ("c.cppm", OVERRUN), ("d.ixx", &module)]);
    let entries = [
        ("a.CXX", "c++ -c a.CXX"),
        ("b.C++", "c++ -c b.C++"),
        ("c.cppm", "c++ -std=c++20 -c c.cppm"),
        ("d.ixx", "c++ -std=c++20 -x c++-module -fmodule-output=d.pcm -c d.ixx"),
        ("start.S", "cc -c start.S"),
    ];
    let outcome = check(&sandbox, &entries).exits(1).says("not C or C++: start.S");
    assert_eq!(outcome.overruns(), ["a.CXX:3", "b.C++:3", "c.cppm:3", "d.ixx:3"]);
    assert!(!sandbox.path("d.pcm").exists());
}

#[test]
fn a_cross_compiler_gives_its_target() {
    let sandbox = Sandbox::with(&[
        ("int.c", "char c[2]; int g(void) { return c[sizeof(int) - 1]; }"),
        ("char.c", "char c[4]; int g(void) { return c[(char)200 < 0 ? 9 : 0]; }"),
    ]);
    let entries = [("int.c", "avr-gcc -mmcu=atmega328p -c int.c"), ("char.c", "aarch64-linux-gnu-c++ -c char.c")];
    check(&sandbox, &entries).succeeds();
    assert_eq!(check(&sandbox, &[("int.c", "afl-gcc -c int.c")]).exits(1).overruns(), ["int.c:1"]);
}

#[test]
fn a_cross_compiler_is_asked_for_its_headers_unless_it_came_with_the_project() {
    let source = format!("#include <board.h>\n#include <stddef.h>\n{}", OVERRUN.replace("table[4] =", "table[PINS] ="));
    let (project, tools) =
        (Sandbox::with(&[("a.c", &source)]), Sandbox::with(&[("include/board.h", "#define PINS 4")]));
    let listing =
        format!("printf '#include <...> search starts here:\\n {}\\nEnd\\n' >&2", tools.path("include").display());
    for (home, code) in [(&tools, 1), (&project, 2)] {
        let compiler = home.script("bin/arm-acme-eabi-gcc", &listing);
        check(&project, &[("a.c", &format!("{} -mcpu=cortex-m4 -c a.c", compiler.display()))]).exits(code);
    }
}

#[test]
fn a_database_may_be_utf16() {
    let sandbox = Sandbox::with(&[("é.c", OVERRUN)]);
    let text = format!("\u{feff}{}", database(&sandbox, &[("é.c", "cc -c é.c")]));
    sandbox.write("compile_commands.json", Vec::from_iter(text.encode_utf16().flat_map(u16::to_le_bytes)));
    sandbox.octalias("check -p .").run().exits(1).says("é.c:3");
}

#[test]
fn openmp_loops_get_their_verdicts() {
    let source = "int a[100];
        void good(void) {
        #pragma omp parallel for
          for (int i = 0; i < 100; i++) a[i] = i;
        }";
    // One thread stays in bounds, and 101 do not.
    let team = "int a[100];
        void team(void) {
          int next = 0;
        #pragma omp parallel
        #pragma omp critical
          a[next++] = 1;
        }";
    let sandbox =
        Sandbox::with(&[("good.c", source), ("over.c", &source.replace("i < 100", "i <= 100")), ("team.c", team)]);
    sandbox.write("under.c", source.replace("a[i]", "a[i - 1]"));
    let check = |file| sandbox.octalias(&format!("check --strict --format json {file} -- -fopenmp")).run();
    assert!(check("good.c").succeeds().report().accesses.iter().all(|access| access.function == "good"));
    assert_eq!(check("over.c under.c").exits(1).overruns(), ["over.c:4", "under.c:4"]);
    assert_eq!(check("team.c").exits(1).overruns(), [""; 0]);
}
