"""Builds through the `octalias` command, and reads from the statistics what the plugin did."""

import re
from collections.abc import Callable
from pathlib import Path

from ..process import Failure, Finished, run
from ..toolchain import OCTALIAS, refuse_warnings

COMMAND: list[str | Path] = [OCTALIAS, "--options", "stats"]
SUMMARY = re.compile(r"^octalias: statistics for (.*)\n(?:  .*\n)*?  changes: (\d+)$", re.MULTILINE)


def build(*arguments: str | Path, cwd: Path) -> Finished:
    return refuse_warnings(run([*COMMAND, *arguments], cwd=cwd))


def count_changes(built: Finished, counts: Callable[[str], bool] = lambda _: True) -> int:
    """Over the modules whose names count. The plugin must have seen at least one of them."""
    changes = [int(number) for module, number in SUMMARY.findall(built.stderr) if counts(module)]
    if not changes:
        raise Failure("the plugin did not run: the build printed no statistics")
    return sum(changes)
