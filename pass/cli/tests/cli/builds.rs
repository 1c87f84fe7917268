//! `octalias cc`, `c++` and `cargo` under the build systems. The plugin's remarks show that it ran.

use crate::sandbox::{OCTALIAS, Run, Sandbox};

const REVERSE: (&str, &str) = ("reverse.c", include_str!("../../../../samples/reverse.c"));

/// Valid as C and as C++. Exits 0 if the array was reversed.
const MAIN: &str = r#"
    #ifdef __cplusplus
    #include <string>
    std::string needs_the_library(40, 'x');
    extern "C"
    #endif
    void reverse(unsigned *a, int n);

    int main(int argc, char **argv) {
      unsigned a[200];
      int n = 100 + argc, wrong = 0;
      for (int i = 0; i < n; i++) a[i] = i;
      reverse(a, n);
      for (int i = 0; i < n; i++) wrong |= a[i] != n - 1 - i;
      return wrong;
    }"#;

#[test]
fn make_takes_the_compiler() {
    let makefile = "CFLAGS = -O2 -Werror -Rpass=octalias\nmain: main.o reverse.o";
    let sandbox = Sandbox::with(&[REVERSE, ("main.c", MAIN), ("Makefile", makefile)]);
    let compiler = format!("CC='{OCTALIAS}' cc");
    sandbox.command("make").args(["-j2", "LDFLAGS=-Werror", &compiler]).run().succeeds().says("[-Rpass=octalias]");
    sandbox.command(sandbox.path("main")).run().succeeds();
}

#[test]
fn cmake_takes_both_compilers() {
    let project = "cmake_minimum_required(VERSION 3.16)
        project(p C CXX)
        add_compile_options(-O2 -Rpass=octalias)
        add_executable(main main.cpp reverse.c)";
    let sandbox = Sandbox::with(&[REVERSE, ("main.cpp", MAIN), ("CMakeLists.txt", project)]);
    let compilers = [("CC", format!("{OCTALIAS} cc")), ("CXX", format!("{OCTALIAS} c++"))];
    sandbox.command("cmake").args(["-B", "build"]).envs(compilers).run().succeeds().says("identification is Clang");
    sandbox.command("cmake").args(["--build", "build"]).run().succeeds().says("[-Rpass=octalias]");
    sandbox.command(sandbox.path("build/main")).run().succeeds();
}

#[test]
fn the_plugin_runs_in_the_linker_under_lto() {
    let sandbox = Sandbox::with(&[REVERSE, ("main.c", MAIN)]);
    for lto in ["-flto=full", "-flto=thin"] {
        sandbox.octalias(&format!("cc -O2 -g {lto} -c main.c reverse.c")).run().succeeds();
        let link = format!("cc -O2 {lto} -Rpass=octalias main.o reverse.o -o main");
        sandbox.octalias(&link).run().succeeds().says("reverse.c");
        sandbox.command(sandbox.path("main")).run().succeeds();
    }
    sandbox.octalias("cc -flto -fuse-ld=bfd '-###' main.o").run().says("only lld runs the plugin");
}

#[test]
fn options_reach_the_plugin() {
    let sandbox = Sandbox::with(&[REVERSE]);
    let remarks =
        |options| sandbox.octalias(&format!("{options} cc -O2 -Rpass=octalias -c reverse.c")).run().succeeds();
    remarks("").says("remark");
    assert_eq!(remarks("--options limit=0").stderr, "");
}

const MANIFEST: (&str, &str) =
    ("Cargo.toml", "[package]\nname = 'p'\nedition = '2024'\n[workspace]\n[profile.release]\npanic = 'abort'");

/// Does without `std`, which LTO would optimise all over again.
const PROGRAM: &str = r#"
    #![no_std]
    #![no_main]
    use core::hint::black_box;

    #[cfg(not(users_flag))]
    compile_error!("the user's flags were lost");

    mod turn {
        #[inline(never)]
        pub fn reverse(a: &mut [u32], n: usize) {
            assert!(0 < n && n <= a.len());
            let (mut i, mut j) = (0, n - 1);
            while i < j {
                (a[i], a[j]) = (a[j], a[i]);
                (i, j) = (i + 1, j - 1);
            }
        }
    }

    #[unsafe(no_mangle)]
    extern "C" fn main() -> i32 {
        let mut a = [1, 2, 3, 4, 5];
        turn::reverse(black_box(&mut a), black_box(4));
        (a != [4, 3, 2, 1, 5]).into()
    }

    #[link(name = "c")]
    unsafe extern "C" {
        safe fn abort() -> !;
    }

    #[panic_handler]
    fn panic(_: &core::panic::PanicInfo) -> ! {
        abort()
    }

    #[unsafe(no_mangle)]
    extern "C" fn rust_eh_personality() {}"#;

#[test]
fn cargo_keeps_the_users_flags_and_rebuilds_with_the_plugin() {
    let configuration = "build.rustflags = ['--cfg=users_flag', '-Cremark=octalias', '-Cdebuginfo=1', '-Awarnings']";
    let sandbox = Sandbox::with(&[MANIFEST, ("src/main.rs", PROGRAM), (".cargo/config.toml", configuration)]);
    sandbox.command("cargo").args(["build", "--release"]).run().succeeds();
    let run = |profile: &str| sandbox.octalias(&format!("cargo run --release {profile}")).run().succeeds();
    run("").says("Compiling").says("octalias (success)");
    assert!(!run("").stderr.contains("Compiling"));
    run("--config profile.release.codegen-units=4").says("octalias (success)");
    run(r#"--config 'profile.release.lto="thin"'"#).says("octalias (success)");
    run("--config profile.release.lto=true").says("octalias (success)");
}

#[test]
fn cargo_keeps_the_users_wrapper_and_the_language_stable() {
    let sandbox = Sandbox::with(&[MANIFEST, ("src/main.rs", "#![feature(never_type)]\nfn main() {}")]);
    let wrapper = sandbox.script("wrapper", r#"echo "$@" >> "$0.log"; exec "$@""#);
    let mut build = sandbox.octalias("cargo build --release");
    build.env("RUSTC_WRAPPER", wrapper).env_remove("RUSTC_BOOTSTRAP").run().exits(101).says("never_type");
    assert!(std::fs::read_to_string(sandbox.path("wrapper.log")).unwrap().contains("-Zllvm-plugins="));
}
