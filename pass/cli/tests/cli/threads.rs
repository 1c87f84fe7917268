//! The option `threads` links the OpenMP runtime, and nothing else does.

use std::fs;

use crate::sandbox::{Run, Sandbox};

/// Valid as C and as C++. Exits 0 if the sum is right.
const SUM: (&str, &str) = (
    "sum.c",
    "int main(int argc, char **argv) {
       long sum = 0;
       for (long i = 0; i < 1000000; i++) sum += i / (argc + 2);
       return sum != 166666166667;
     }",
);

fn needs_runtime(sandbox: &Sandbox, program: &str) -> bool {
    sandbox.command(sandbox.path(program)).run().succeeds();
    fs::read(sandbox.path(program)).unwrap().windows(9).any(|name| name == b"libomp.so")
}

#[test]
fn the_compilers_link_the_runtime_only_where_a_loop_uses_it() {
    let sandbox = Sandbox::with(&[SUM, ("empty.c", "int main(void) {}")]);
    for (line, is_threaded) in [
        ("cc -O2 sum.c", false),
        ("cc --options threads -O2 -Werror sum.c", true),
        ("--options threads c++ -O2 -Werror -x c++ sum.c", true),
        ("--options threads cc -O2 -flto=thin sum.c", true),
        ("--options threads cc -O2 -flto=full sum.c", true),
        ("--options threads cc -O2 empty.c", false),
    ] {
        sandbox.octalias(line).run().succeeds();
        assert_eq!(needs_runtime(&sandbox, "a.out"), is_threaded, "{line}");
    }
    sandbox.octalias("--options threads cc -v").run().succeeds();
}

#[test]
fn cargo_links_the_runtime() {
    let program = "fn main() {
        let (n, by) = std::hint::black_box((1_000_000u64, 3));
        assert_eq!((0..n).map(|i| i / by).sum::<u64>(), 166666166667);
    }";
    let sandbox = Sandbox::with(&[("Cargo.toml", "[package]\nname = 'p'\n[workspace]"), ("src/main.rs", program)]);
    sandbox.octalias("cargo --options threads build --release --target-dir out").run().succeeds();
    assert!(needs_runtime(&sandbox, "out/release/p"));
}

#[test]
fn a_missing_runtime_names_its_package() {
    let sandbox = Sandbox::with(&[SUM]);
    let without = |line: &str| sandbox.octalias(line).env("OCTALIAS_LIBOMP", sandbox.path("gone.so")).run();
    without("--options threads cc -O2 sum.c").exits(2).says("install libomp-");
    without("--options threads cargo build").exits(2).says("install libomp-");
    without("--options threads cc -O2 -c sum.c").succeeds();
    without("doctor").succeeds().says("warning libomp");
    without("--options threads doctor").exits(1).says("error   libomp");
    sandbox.octalias("doctor").run().succeeds().says("runs a threaded loop");
    sandbox.octalias("--options threads cc -O2 -static sum.c").run().exits(2).says("`-static`");
}
