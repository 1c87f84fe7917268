"""One row of the table: a project, built in one way and then tested."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from ..process import Failure


class PlainFailure(Failure):
    """The project fails in a build without the plugin, so the failure is no evidence against the plugin."""


@dataclass(frozen=True)
class Passed:
    work: str
    """What was run, such as `96 tests`."""
    changes: int


@dataclass(frozen=True)
class Trial:
    project: str
    build: str
    run: Callable[[Path], Passed]
    """Takes an empty folder to work in, and raises `Failure` unless all is well."""


def time_limit(seconds: int) -> list[str]:
    """Goes before a command, since wrong code may loop for ever. A command that is cut off exits with 124."""
    return ["timeout", "--verbose", str(seconds)]
