//! `octalias cc` and `cargo` as the tools that they wrap: under other names, behind caches, and with nothing to link.

use std::os::unix::fs::symlink;
use std::process::Command;
use std::{env, fs};

use crate::sandbox::{CLANG, OCTALIAS, Run, Sandbox};

const REVERSE: (&str, &str) = ("reverse.c", include_str!("../../../../samples/reverse.c"));

/// Runs a command line with the sandbox's `bin` first on the PATH.
fn shell(sandbox: &Sandbox, line: &str) -> Command {
    let mut shell = sandbox.command("sh");
    let path = format!("{}:{}", sandbox.path("bin").display(), env::var("PATH").unwrap());
    shell.args(["-ec", line]).env("PATH", path).env("CCACHE_DIR", sandbox.path("ccache"));
    shell
}

fn with_compilers(files: &[(&str, &str)]) -> Sandbox {
    let sandbox = Sandbox::with(files);
    fs::create_dir(sandbox.path("bin")).unwrap();
    symlink(OCTALIAS, sandbox.path("bin/octalias")).unwrap();
    sandbox.octalias("link-compilers bin").run().succeeds().says("bin/octalias-c++");
    sandbox
}

#[test]
fn the_compilers_of_one_word_work_in_cmake() {
    let project = "cmake_minimum_required(VERSION 3.16)
        project(p C CXX)
        set(CMAKE_CXX_STANDARD 20)
        add_compile_options(-O2 -Rpass=octalias)
        add_executable(main main.cpp reverse.c)";
    let main = "#include <string>\nint main() { return std::string(40, 'x').size() != 40; }";
    let sandbox = with_compilers(&[REVERSE, ("main.cpp", main), ("CMakeLists.txt", project)]);
    let build = "cmake -B b -DCMAKE_C_COMPILER=octalias-cc -DCMAKE_CXX_COMPILER=octalias-c++; cmake --build b; b/main";
    shell(&sandbox, build).run().succeeds().says("[-Rpass=octalias]");
    sandbox.command(format!("{OCTALIAS}-c++")).arg("--version").run().succeeds().says("clang version");
}

#[test]
fn a_link_replaces_no_file() {
    let sandbox = with_compilers(&[("other/octalias-cc", "mine")]);
    sandbox.octalias("link-compilers bin").run().succeeds();
    sandbox.octalias("link-compilers other").run().exits(2).says("cannot make other/octalias-cc");
    assert_eq!(fs::read_to_string(sandbox.path("other/octalias-cc")).unwrap(), "mine");
}

#[test]
fn a_cache_sees_the_options_and_hides_no_linker() {
    let sandbox = with_compilers(&[REVERSE]);
    let in_front = "ccache octalias-cc -O3 -c reverse.c -o a.o
        ccache octalias-cc --octalias-options=verify -O3 -c reverse.c -o b.o; cmp a.o b.o";
    shell(&sandbox, in_front).run().exits(1).says("differ");
    shell(&sandbox, &format!("ln -s $(command -v ccache) bin/{CLANG}")).run().succeeds();
    let behind =
        "octalias cc -O3 -c reverse.c -o a.o; octalias --options verify cc -O3 -c reverse.c -o b.o; cmp a.o b.o";
    shell(&sandbox, behind).run().exits(1).says("differ");
    shell(&sandbox, "octalias cc -O3 -flto -shared reverse.c '-###'").run().succeeds().says("--load-pass-plugin");
}

#[test]
fn only_a_link_gets_the_linkers_flags() {
    let files = [("p.h", "int x(void);"), ("compile.rsp", "-c"), ("lto.rsp", "-flto"), REVERSE];
    let sandbox = with_compilers(&files);
    for options in ["", "--options threads"] {
        for line in
            ["-x c-header p.h -o p.pch", "-v", "--version", "@compile.rsp reverse.c", "-xc -c - -o in.o <reverse.c"]
        {
            let said = shell(&sandbox, &format!("octalias {options} cc -O2 -flto {line}")).run().succeeds();
            assert!(!said.stderr.contains("octalias: ") && !sandbox.path("a.out").exists(), "{line}: {said:?}");
        }
    }
    let plan = |line: &str| shell(&sandbox, &format!("octalias cc '-###' -O2 {line} reverse.c")).run();
    plan("@lto.rsp").says("--load-pass-plugin");
    let foreign = plan("-flto --target=wasm32 -nostdlib").says("only lld runs the plugin");
    assert!(!foreign.stderr.contains("--load-pass-plugin"), "{foreign:?}");
}

#[test]
fn cargo_works_whatever_rustc_bootstrap_is() {
    let manifest = ("Cargo.toml", "[package]\nname = 'p'\nedition = '2024'\n[workspace]");
    let sandbox = Sandbox::with(&[manifest, ("src/lib.rs", "")]);
    let build = |value: &str, source: &str| {
        sandbox.write("src/lib.rs", source);
        sandbox.octalias("cargo build --release").env("RUSTC_BOOTSTRAP", value).run()
    };
    for value in ["other", "", "-1"] {
        build(value, &format!("// {value}")).succeeds();
    }
    build("other,p", "#![feature(never_type)]").succeeds();
    build("other", "#![feature(never_type)] //").exits(101);
    sandbox.write("src/lib.rs", "");
    sandbox.octalias("--options verify cargo build").run().succeeds().says("`verify` does nothing in `p`");
}
