"""The test suites of crates that index heavily, through `octalias cargo test --release`."""

import json
import re
import shutil
from functools import partial
from pathlib import Path

from ..process import Command, Failure, Finished, run
from ..sources import fetch
from .changes import COMMAND, build, count_changes
from .trial import Passed, PlainFailure, Trial, time_limit

CRATES = ["strsim", "fixedbitset", "num-bigint", "aho-corasick", "miniz_oxide"]


def own_targets(folder: Path) -> set[str]:
    """The library and the test programs, as they begin the names of rustc's modules."""
    [package] = json.loads(run(["cargo", "metadata", "--no-deps", "--format-version=1"], cwd=folder).text)["packages"]
    return {target["name"].replace("-", "_") for target in package["targets"]}


def run_suite(test: Command, folder: Path) -> Finished:
    return run([*time_limit(600), *test, "--no-fail-fast"], cwd=folder, allowed=(0, 101, 124))


def failures(tested: Finished) -> set[str]:
    """The tests that failed, and the test programs that crashed or hung before they could tell."""
    names = set(re.findall(r"^test (.*) \.\.\. FAILED$", tested.text, re.MULTILINE))
    crashes = re.findall(r"didn't exit successfully: `.*/(\w+)-[0-9a-f]{16}\b.*` (\(.*\))", tested.stderr)
    names |= {f"{program} {ending}" for program, ending in crashes}
    if tested.code == 124:
        names.add("(the time limit)")
    return names


def explain(tested: Finished, plain: Finished) -> Failure:
    """Sets what fails only with the plugin apart from what also fails in the plain build."""
    own, shared = failures(tested) - failures(plain), failures(tested) & failures(plain)
    lines = ["the suite failed"]
    lines += [f"  only with the plugin: {name}" for name in sorted(own)]
    lines += [f"  also without the plugin: {name}" for name in sorted(shared)]
    lines += re.findall(r"^---- .* ----\n\s*(.*\n.*)", tested.text, re.MULTILINE)[:5] or [tested.stderr[-1000:]]
    kind = PlainFailure if shared and not own else Failure
    return kind("\n".join(lines))


def try_crate(crate: str, scratch: Path) -> Passed:
    """Examples in documentation are left out, since rustdoc compiles them without the plugin."""
    folder = shutil.copytree(fetch(crate), scratch / crate)
    test: list[str | Path] = ["cargo", "test", "--release", "--tests", "--target-dir", scratch / "target"]
    # The published lock file pins the dependencies. strsim has neither.
    if (folder / "Cargo.lock").exists():
        test.append("--locked")

    # Cargo would mix the lines of compilers that run side by side.
    built = build(*test, "--no-run", "--jobs=1", cwd=folder)
    targets = own_targets(folder)
    changes = count_changes(built, lambda module: module.partition(".")[0] in targets)

    tested = run_suite([*COMMAND, *test], folder)
    if tested.code != 0:
        raise explain(tested, plain=run_suite(test, folder))
    count = sum(map(int, re.findall(r"^test result: ok\. (\d+) passed", tested.text, re.MULTILINE)))
    if count == 0:
        raise Failure("the suite ran no test")
    return Passed(f"{count} tests", changes)


TRIALS = [Trial(crate, "--release", partial(try_crate, crate)) for crate in CRATES]
