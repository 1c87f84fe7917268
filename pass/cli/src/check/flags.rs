//! From the flags of a build to those of a check.
//!
//! The analysis reads the program before optimisation, which deletes the very overruns that it should show. So
//! everything that decides what the program means is kept, and what optimises, instruments or writes files is not.

/// Dropped with the argument after them.
const DROPPED_WITH_VALUE: &[&str] =
    &["-o", "-MF", "-MT", "-MQ", "-MJ", "-mllvm", "-Xlinker", "-Xassembler", "--param", "--serialize-diagnostics"];

const DROPPED: &[&str] = &["-c", "-S", "-E", "-pg", "-v", "--", "--coverage", "-coverage", "-fsyntax-only"];

const DROPPED_PREFIXES: &[&str] = &[
    "-o",
    "-O",
    "-M",
    "-g",
    "-W",
    "-save-temps",
    "--save-temps",
    "-pedantic",
    "-mtune=",
    "-mfpmath=",
    "-flto",
    "-fwhole-program",
    "-fsanitize",
    "-fprofile",
    "-fcoverage",
    "-ftest-coverage",
    "-finstrument",
    "-ftrivial-auto-var-init",
    "-ftime-",
    "-fstack-usage",
    "-fsave-optimization-record",
    "-fdebug-",
    "-ffile-",
    "-fdiagnostics-",
    "-fcolor-diagnostics",
    "-fmodule-output",
    "-fpch-",
    "-fplugin",
    "-fpass-plugin",
];

/// Kept with the argument after them, whatever that looks like.
const KEPT_WITH_VALUE: &[&str] = &["-D", "-U", "-I", "-imacros", "-isystem", "-Xclang", "-Xpreprocessor"];

/// `-O1` for type-based alias information and no `optnone`, though no pass runs. Lifetime markers would send every
/// `break` and `return` through a shared clean-up block, which hides their conditions. Fortified library calls would
/// hide the plain ones. Warnings are the build's business, those that clang makes errors of too. A class is described
/// also where none is constructed.
const UNOPTIMISED_IR: &[&str] = &[
    "-c",
    "-emit-llvm",
    "-O1",
    "-Xclang",
    "-disable-llvm-passes",
    "-Xclang",
    "-disable-lifetime-markers",
    "-g",
    "-Xclang",
    "-fno-use-ctor-homing",
    "-fno-discard-value-names",
    "-U_FORTIFY_SOURCE",
    "-w",
    "-Wno-everything",
    "-ferror-limit=5",
    "-fno-crash-diagnostics",
];

/// Dropped for a check, but they change what the pass sees or what it finds worth doing.
const SHAPING_PREFIXES: &[&str] = &["-mtune=", "-mfpmath=", "-fsanitize", "-ftrivial-auto-var-init"];

/// No machine code is needed. Debug info gives remarks their places and names. A record has only the part of a path
/// that it does not share with the compilation folder, and none is shared with the root.
const OPTIMISED_IR: &[&str] =
    &["-c", "-emit-llvm", "-g", "-fdebug-compilation-dir=/", "-w", "-Wno-everything", "-fno-crash-diagnostics"];

/// The level at which the pass is tried: that of `build`, if it optimises.
pub fn optimising_level(build: &[String]) -> String {
    match meaning(build, &[]).1 {
        "0" => "-O2".into(),
        "" => "-O1".into(),
        level => format!("-O{level}"),
    }
}

/// The flags with which clang optimises the program that `build` compiles.
pub fn for_remarks(build: &[String]) -> Vec<String> {
    let (kept, level) = (meaning(build, SHAPING_PREFIXES).0, optimising_level(build));
    [&kept, &[level.as_str()][..], OPTIMISED_IR].concat().into_iter().map(String::from).collect()
}

/// The flags that decide what the program means or that start with one of `also`, and what follows the last `-O`.
fn meaning<'b>(build: &'b [String], also: &[&str]) -> (Vec<&'b str>, &'b str) {
    let mut kept = Vec::new();
    let mut rest = Vec::from_iter(build.iter().map(String::as_str)).into_iter();
    let mut level = "0";
    while let Some(flag) = rest.next() {
        level = flag.strip_prefix("-O").unwrap_or(level);
        match (flag, rest.as_slice()) {
            // A precompiled header fits only the flags that made it, and its text is included as well.
            ("-Xclang", ["-include-pch", "-Xclang", _, ..]) => _ = rest.nth(2),
            // The driver would take a precompiled header that lies beside the text.
            ("-include", [_, ..]) => kept.extend(["-Xclang", "-include", "-Xclang"].into_iter().chain(rest.next())),
            _ if DROPPED_WITH_VALUE.contains(&flag) => _ = rest.next(),
            _ if KEPT_WITH_VALUE.contains(&flag) => kept.extend([flag].into_iter().chain(rest.next())),
            _ if flag.starts_with("-Wp,-D") || flag.starts_with("-Wp,-U") => kept.extend(flag.split(',').skip(1)),
            _ if also.iter().any(|prefix| flag.starts_with(prefix)) => kept.push(flag),
            _ if DROPPED.contains(&flag) || DROPPED_PREFIXES.iter().any(|prefix| flag.starts_with(prefix)) => {}
            _ => kept.push(flag),
        }
    }
    (kept, level)
}

/// The flags with which clang writes unoptimised IR of the program that `build` compiles.
pub fn for_check(build: &[String]) -> Vec<String> {
    let (kept, level) = meaning(build, &[]);
    // The preprocessor sees the level of the build.
    let macros: &[&str] = match level {
        "0" => &["-U__OPTIMIZE__", "-D__NO_INLINE__"],
        "s" | "z" => &["-D__OPTIMIZE_SIZE__"],
        "fast" => &["-ffast-math"],
        _ => &[],
    };
    [macros, &kept, UNOPTIMISED_IR].concat().into_iter().map(String::from).collect()
}

/// Whether clang's `complaints` name a flag, or its option, as one that it does not know or support.
pub fn is_rejected(flag: &str, complaints: &str) -> bool {
    let rejections = ["error: unknown argument", "error: unsupported", "error: invalid value"];
    let lines = complaints.lines().filter(|line| rejections.iter().any(|rejection| line.contains(rejection)));
    // A suggestion may follow a semicolon.
    let mut quoted =
        lines.flat_map(|line| line.split(';').take(1)).flat_map(|line| line.split('\'').skip(1).step_by(2));
    flag.starts_with('-') && quoted.any(|name| name == flag || (name.ends_with('=') && flag.starts_with(name)))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn kept(build: &str) -> String {
        let flags = for_check(&Vec::from_iter(build.split(' ').map(String::from)));
        flags[..flags.len() - UNOPTIMISED_IR.len()].join(" ")
    }

    #[test]
    fn meaning_is_kept_and_side_effects_are_not() {
        assert_eq!(kept("-O2 -g0 -fwrapv -MD -MF a.d -o a.o -c -I -odd -m32 -flto=thin"), "-fwrapv -I -odd -m32");
        assert_eq!(kept("-O3 -Wp,-MD,a.d -Wp,-DN=4 -Werror -fsanitize=address"), "-DN=4");
        assert_eq!(
            kept("-O2 -Xclang -include-pch -Xclang a.pch -Xclang -include -Xclang a.h"),
            "-Xclang -include -Xclang a.h"
        );
    }

    #[test]
    fn only_the_flags_that_clang_turns_down_are_rejected() {
        let complaints = "clang: error: unknown argument '-fwrap'; did you mean '-fwrapv'?
            clang: error: unsupported option '-mabi=' for target 'x86_64'
            a.c:1:1: error: expected '-m32'";
        let verdicts = ["-fwrap", "-mabi=lp64", "-fwrapv", "x86_64", "-m32"].map(|flag| is_rejected(flag, complaints));
        assert_eq!(verdicts, [true, true, false, false, false]);
    }

    #[test]
    fn the_pass_is_tried_at_the_level_of_the_build_if_that_optimises() {
        let level = |build: &str| optimising_level(&Vec::from_iter(build.split(' ').map(String::from)));
        assert_eq!(["-g", "-O3 -O0", "-O", "-O1 -O3", "-Os"].map(level), ["-O2", "-O2", "-O1", "-O3", "-Os"]);
    }

    #[test]
    fn macros_follow_the_last_level() {
        assert_eq!(kept("-O2 -O0"), "-U__OPTIMIZE__ -D__NO_INLINE__");
        assert_eq!(kept("-O0 -Os"), "-D__OPTIMIZE_SIZE__");
    }
}
