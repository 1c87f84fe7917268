"""zlib, bzip2 and SQLite through `octalias cc`: each driver writes what it does in a plain build with the same flags."""

import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from ..libraries import BZIP2, SQLITE, ZLIB, Library
from ..process import Command, Failure, Finished, run
from ..sources import DRIVERS
from ..toolchain import HARDENING, LLVM, OCTALIAS, OPT, PLAIN, PLUGIN
from .changes import build, count_changes
from .inputs import varied_inputs
from .trial import Passed, PlainFailure, Trial, time_limit

BUILDS = {
    "-O2": ["-O2"],
    "-O3 -march=native": ["-O3", "-march=native"],
    "-O2, hardened": ["-O2", *HARDENING],
    # Before an LTO link the plugin only removes checks, so these builds have some.
    "-O2 -flto, hardened": ["-O2", "-flto", *HARDENING],
    "-O2 -flto=thin, hardened": ["-O2", "-flto=thin", *HARDENING],
}


@dataclass(frozen=True)
class Built:
    """A library, compiled with the plugin."""

    library: Library
    flags: Sequence[str]
    scratch: Path
    changes: int

    def link(self, main: Path, program: Path) -> Finished:
        objects = [Path(file).with_suffix(".o") for file in self.library.files]
        return build("cc", *self.flags, main, *objects, "-lm", "-o", program, cwd=self.scratch)

    def link_plain(self, main: Path, program: Path) -> None:
        """The same program from objects that clang alone compiled, with the same flags."""
        objects = self.library.compile(PLAIN, ["-c", *self.flags], self.scratch)
        PLAIN.clang(*self.flags, "-fuse-ld=lld", main, *objects, "-lm", "-o", program)


@contextmanager
def without_plugin() -> Iterator[None]:
    try:
        yield
    except Failure as failure:
        raise PlainFailure(f"without the plugin: {failure}") from failure


def compile_library(library: Library, flags: Sequence[str], scratch: Path) -> Built:
    sources = [library.folder / file for file in library.files]
    compiled = build("cc", *library.defines, *flags, "-c", *sources, cwd=scratch)
    return Built(library, flags, scratch, count_changes(compiled))


def run_program(scratch: Path, *command: str | Path) -> Finished:
    """In a folder of its own, where SQLite finds no database of an earlier run."""
    return run([*time_limit(300), *command], cwd=Path(tempfile.mkdtemp(dir=scratch)))


def compare_with_plain(built: Built, inputs: Sequence[Path], steps: str) -> Passed:
    """The driver itself is compiled plain, so that every change is one in the library."""
    library, flags, scratch = built.library, built.flags, built.scratch
    driver, plain, optimised = scratch / "driver.o", scratch / "with-clang", scratch / "with-octalias"
    with without_plugin():
        PLAIN.clang("-O2", "-I", library.folder, "-c", DRIVERS / f"{library.name}.c", "-o", driver)
        built.link_plain(driver, plain)
    linked = built.link(driver, optimised)
    changes_in_linker = count_changes(linked) if any(flag.startswith("-flto") for flag in flags) else 0

    count = 0
    for file in inputs:
        with without_plugin():
            expected = run_program(scratch, plain, file)
            if not expected.stdout or not expected.stderr:
                raise Failure(f"the driver did nothing with the input {file.name!r}")
        found = run_program(scratch, optimised, file)
        if (found.stdout, found.stderr) != (expected.stdout, expected.stderr):
            raise Failure(f"the output for the input {file.name!r} differs from that of the plain build")
        count += found.stderr.splitlines().count("ok")
    return Passed(f"{count} {steps}", built.changes + changes_in_linker)


def try_zlib(flags: Sequence[str], scratch: Path) -> Passed:
    """The crate leaves out zlib's own test programs."""
    return compare_with_plain(compile_library(ZLIB, flags, scratch), varied_inputs(scratch), "round trips")


def run_bzip2_tests(program: Path, scratch: Path) -> int:
    """The comparisons of bzip2's `make test`. Returns their number."""
    folder = BZIP2.folder
    tests = [(f"-{n}", f"sample{n}.ref", f"sample{n}.bz2") for n in (1, 2, 3)]
    tests += [(flag, f"sample{n}.bz2", f"sample{n}.ref") for n, flag in enumerate(["-d", "-d", "-ds"], 1)]
    for flag, given, expected in tests:
        if run_program(scratch, program, flag, "-c", folder / given).stdout != (folder / expected).read_bytes():
            raise Failure(f"`bzip2 {flag} -c {given}` does not give {expected}")
    return len(tests)


def try_bzip2(flags: Sequence[str], scratch: Path) -> Passed:
    """The `bzip2` program needs the library's functions for files, which the usual defines leave out."""
    built = compile_library(replace(BZIP2, defines=()), flags, scratch)
    main, plain, optimised = BZIP2.folder / "bzip2.c", scratch / "plain-bzip2", scratch / "bzip2"
    with without_plugin():
        built.link_plain(main, plain)
        run_bzip2_tests(plain, scratch)
    built.link(main, optimised)
    tests = run_bzip2_tests(optimised, scratch)
    passed = compare_with_plain(built, varied_inputs(scratch), "round trips")
    return replace(passed, work=f"{tests} tests, {passed.work}")


def try_sqlite(flags: Sequence[str], scratch: Path) -> Passed:
    extensions = tuple(f"-DSQLITE_ENABLE_{name}" for name in ("FTS5", "RTREE", "MATH_FUNCTIONS", "STAT4"))
    built = compile_library(replace(SQLITE, defines=extensions), flags, scratch)
    return compare_with_plain(built, [DRIVERS / "workload.sql"], "statements")


def try_verdicts(library: Library, scratch: Path) -> Passed:
    """The verdicts and invariants of `check --whole-program`, as checks in the library. Each counts as a change."""
    linked, checked, program = scratch / "linked.bc", scratch / "checked.ll", scratch / "checked"
    # `check` deletes the module that it links, so its linker keeps a copy.
    linker = scratch / "linker"
    linker.write_text(
        f'#!/bin/bash\nllvm-link-{LLVM} "$@" && {{ [[ $1 == --version ]] || cp "${{@: -1}}" "$KEPT"; }}\n'
    )
    linker.chmod(0o755)
    command: Command = [OCTALIAS, "check", "--whole-program", *library.files, "--", "-O2", *library.defines]
    run(command, cwd=library.folder, env={"OCTALIAS_LINK": str(linker), "KEPT": str(linked)})
    run([OPT, f"-load-pass-plugin={PLUGIN}", "-passes=octalias-report<verify-report>", "-S", linked, "-o", checked])
    PLAIN.clang("-w", "-I", library.folder, DRIVERS / f"{library.name}.c", checked, "-o", program)
    count = sum(run_program(scratch, program, file).stderr.splitlines().count("ok") for file in varied_inputs(scratch))
    return Passed(f"{count} round trips", checked.read_text().count("octalias: wrong claim"))


def trials(library: Library, attempt: Callable[[Sequence[str], Path], Passed], *builds: str) -> list[Trial]:
    return [Trial(library.name, name, partial(attempt, BUILDS[name])) for name in builds]


TRIALS = [
    *trials(ZLIB, try_zlib, *BUILDS),
    *trials(BZIP2, try_bzip2, *BUILDS),
    *(Trial(it.name, "verify-report, whole program", partial(try_verdicts, it)) for it in (ZLIB, BZIP2)),
    *trials(SQLITE, try_sqlite, "-O3 -march=native", "-O2, hardened"),
]
