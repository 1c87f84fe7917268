"""The test suites of crates that index heavily, through `octalias cargo test --release`."""

import json
import re
import shutil
from functools import partial
from pathlib import Path

from ..process import Failure, run
from ..sources import fetch
from .changes import COMMAND, build, count_changes
from .trial import Passed, Trial, time_limit

CRATES = ["strsim", "fixedbitset", "num-bigint", "aho-corasick", "miniz_oxide"]


def own_targets(folder: Path) -> set[str]:
    """The library and the test programs, as they begin the names of rustc's modules."""
    [package] = json.loads(run(["cargo", "metadata", "--no-deps", "--format-version=1"], cwd=folder).text)["packages"]
    return {target["name"].replace("-", "_") for target in package["targets"]}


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

    tested = run([*time_limit(900), *COMMAND, *test, "--", "--quiet"], cwd=folder, allowed=(0, 101))
    if tested.code != 0:
        # Cargo first repeats all that the compilers said.
        last_program = tested.stderr.rpartition(" Running ")[2]
        raise Failure(f"the suite failed\n{tested.text[-3000:]}{last_program[-1000:]}".rstrip())
    count = sum(map(int, re.findall(r"^test result: ok\. (\d+) passed", tested.text, re.MULTILINE)))
    if count == 0:
        raise Failure("the suite ran no test")
    return Passed(f"{count} tests", changes)


TRIALS = [Trial(crate, "--release", partial(try_crate, crate)) for crate in CRATES]
