//! Inputs at and past the limits. `check` refuses one and reports the others; the pass leaves a function alone.

use std::fs::File;

use crate::sandbox::{OVERRUN, Outcome, Run, Sandbox};

const OPT: &str = concat!("opt-", include_str!("../../../../llvm-version")).trim_ascii();
const MIB: u64 = 1 << 20;

fn lines(count: usize, line: impl Fn(usize, usize) -> String) -> String {
    (0..count).map(|k| line(k, k + 1) + "\n").collect()
}

/// A loop with `body` in it, and then an access at `pointer` behind a check that always passes.
fn checked_loop(body: &str, pointer: &str) -> String {
    format!(
        "@table = global [64 x i8] zeroinitializer
        define void @f(ptr %p0, i64 %n, i1 %c) {{
        entry:
          br label %head
        head:
          %v0 = phi i64 [0, %entry], [%next, %ok]
          {body}
          %inside = icmp ult i64 %v0, 64
          br i1 %inside, label %ok, label %bad
        bad:
          call void @llvm.trap()
          unreachable
        ok:
          %at = getelementptr inbounds i8, ptr {pointer}, i64 %v0
          store i8 0, ptr %at
          %next = add nuw nsw i64 %v0, 1
          %more = icmp ult i64 %next, 60
          br i1 %more, label %head, label %done
        done:
          ret void
        }}\n"
    )
}

/// The loop, with others inside one another in it.
fn nest(depth: usize) -> String {
    let headers = lines(depth - 1, |_, k| format!("br label %h{k}\nh{k}:"));
    let latches = lines(depth - 1, |k, _| format!("br i1 %c, label %h{0}, label %l{0}\nl{0}:", depth - 1 - k));
    checked_loop(&(headers + &latches), "@table")
}

/// The loop, padded to so many instructions.
fn long(instructions: usize) -> String {
    checked_loop(&"fence release\n".repeat(instructions - 12), "@table")
}

/// Checks a module beside a file with an overrun, which is reported whatever becomes of the module.
fn check(module: &str) -> Outcome {
    let sandbox = Sandbox::with(&[("a.ll", module), ("b.c", OVERRUN)]);
    sandbox.octalias("check a.ll b.c").run().says("b.c:3")
}

/// Runs the pass with its remarks, on no more stack than a thread of rustc has.
fn optimise(module: &str) -> Outcome {
    let sandbox = Sandbox::with(&[("a.ll", module)]);
    let plugin = sandbox.octalias("plugin-path").run().succeeds().stdout;
    let mut opt = sandbox.command("prlimit");
    opt.args([&format!("--stack={}", 2 * MIB), OPT, "-load-pass-plugin", plugin.trim_end(), "-passes=octalias"]);
    let outcome =
        opt.args(["-pass-remarks=octalias", "-pass-remarks-missed=octalias", "-disable-output", "a.ll"]).run();
    assert!(!outcome.stderr.contains("internal error"), "{}", outcome.stderr);
    outcome.succeeds()
}

#[track_caller]
fn assert_analysed(module: &str) {
    check(module).exits(1);
    optimise(module).says("removed");
}

#[track_caller]
fn assert_refused(module: &str, excess: &str) {
    check(module).exits(2).says(&format!("a.ll: is not analysed: `f` {excess}"));
    let remarks = optimise(module).says(&format!("left `f` as it is: it {excess}")).stderr;
    assert_eq!(remarks.lines().count(), 1, "{remarks}");
}

#[test]
fn the_depth_of_loops() {
    assert_analysed(&nest(64));
    assert_refused(&nest(65), "nests loops deeper than the limit of 64");
}

#[test]
fn a_deep_nest_whose_counters_start_from_one_another() {
    let enter = |a, b| format!("br label %h{b}\nh{b}:\n%v{b} = phi i64 [%v{a}, %h{a}], [%w{b}, %l{b}]");
    let leave = |k: usize, _| {
        let (a, b) = (59 - k, 60 - k);
        format!(
            "l{b}:\n%w{b} = add nsw i64 %v{b}, 1\n%c{b} = icmp slt i64 %w{b}, %n\nbr i1 %c{b}, label %h{b}, label %l{a}"
        )
    };
    let body = format!("br label %h0\nh0:\n{}br label %l60\n{}l0:", lines(60, enter), lines(60, leave));
    assert_analysed(&checked_loop(&body, "@table"));
}

#[test]
fn the_instructions_of_a_function() {
    assert_analysed(&long(10_000));
    assert_refused(&long(1_000_001), "has 1000001 instructions, and the limit for a function is 1000000");
}

#[test]
fn the_instructions_of_a_module() {
    let body = "fence release\n".repeat(999_999);
    let module = lines(5, |k, _| format!("define void @g{k}() {{\n{body}ret void\n}}")) + &long(12);
    check(&module).exits(2).says("it has 5000012 instructions, and the limit for a module is 5000000");
}

#[test]
fn the_depth_of_types() {
    let module = |depth: usize| {
        let types = lines(depth - 1, |inner, outer| format!("%T{outer} = type {{ %T{inner} }}"));
        format!("%T0 = type [64 x i8]\n{types}@deep = global %T{} zeroinitializer\n", depth - 1)
            + &checked_loop("", "@deep")
    };
    assert_analysed(&module(256));
    check(&module(257)).exits(2).says("`f` uses a type that is nested deeper than the limit of 256");
    optimise(&module(2000)).says("removed");
}

#[test]
fn a_chain_of_values_takes_no_stack_from_the_host() {
    let link = |a, b| {
        format!(
            "br label %top{b}\ntop{b}:\nbr i1 %c, label %side{b}, label %join{b}\nside{b}:
            %q{b} = getelementptr i8, ptr %p{a}, i64 1\nbr label %join{b}\njoin{b}:
            %p{b} = phi ptr [%p{a}, %top{b}], [%q{b}, %side{b}]"
        )
    };
    assert_analysed(&checked_loop(&lines(6000, link), "%p6000"));
}

#[test]
fn exits_constants_and_calls_have_no_limit() {
    let exit = |_, k| {
        format!(
            "%v{k} = add i64 %v0, {k}\n%c{k} = icmp ult i64 %v{k}, %n\nbr i1 %c{k}, label %b{k}, label %done\nb{k}:"
        )
    };
    assert_analysed(&checked_loop(&lines(1500, exit), "@table"));

    let offsets = ", i64 ptrtoint (ptr @f to i64))".repeat(500);
    assert_analysed(&checked_loop("", &("getelementptr (i8, ptr ".repeat(500) + "@table" + &offsets)));

    // Each calls the next twice, so that the calls of the first are too many for any number.
    let callee = |a, b| {
        format!("define internal void @g{a}(ptr %p) {{\n{}ret void\n}}", format!("call void @g{b}(ptr %p)\n").repeat(2))
    };
    let callees = lines(1000, callee) + "define internal void @g1000(ptr %p) {\nstore i8 0, ptr %p\nret void\n}\n";
    assert_analysed(&(callees + &checked_loop("call void @g0(ptr %p0)", "@table")));
}

#[test]
fn the_size_of_each_kind_of_file() {
    let sandbox = Sandbox::with(&[("b.c", OVERRUN)]);
    for (name, limit, line, says) in [
        ("a.c", 256, "check a.c b.c", "b.c:3"),
        ("a.ll", 2048, "check a.ll b.c", "b.c:3"),
        ("a.bc", 2048, "check --whole-program a.bc b.c", "a.bc: is not analysed"),
        ("a.json", 2048, "check -p a.json", "a.json: cannot be read"),
        ("a.base", 256, "check --baseline a.base b.c", "a.base: cannot be read"),
        ("a.base", 256, "check --write-baseline a.base b.c", "a.base is left as it is"),
    ] {
        // The file is all holes, and takes no room.
        File::create(sandbox.path(name)).unwrap().set_len(limit * MIB + 1).unwrap();
        sandbox.octalias(line).run().exits(2).says(&format!("larger than the limit of {limit} MiB")).says(says);
    }
    sandbox.octalias("check --baseline /dev/zero b.c").run().exits(2).says("larger than the limit of 256 MiB");
}

#[test]
fn response_files() {
    let sandbox = Sandbox::with(&[("b.c", OVERRUN), ("256.rsp", "-DLAST")]);
    (0..256).for_each(|k| sandbox.write(format!("{k}.rsp"), format!("@{}.rsp", k + 1)));
    File::create(sandbox.path("large.rsp")).unwrap().set_len(64 * MIB + 1).unwrap();
    sandbox.octalias("check b.c -- @1.rsp").run().exits(1);
    for line in ["check b.c -- @0.rsp", "check b.c -- @large.rsp"] {
        sandbox.octalias(line).run().exits(2).says("past the limit of 256 response files and 64 MiB");
    }
}

#[test]
fn nesting_that_overflows_a_parser() {
    let deep = "[".repeat(1_000_000);
    let sandbox = Sandbox::with(&[("deep.json", &deep), ("b.c", OVERRUN)]);
    sandbox.octalias("check -p deep.json").run().exits(2).says("deep.json: not a compilation database");
    sandbox.octalias("check --baseline deep.json b.c").run().exits(2).says("deep.json: ");
    check(&format!("@g = external global {}", "[1 x ".repeat(4_000_000))).exits(2).says("limit of 256 MiB of stack");
}
