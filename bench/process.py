"""Running commands, and what they cost."""

import os
import shlex
import signal
import subprocess
import tempfile
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean
from typing import TypeVar

Command = Sequence[str | Path]
Key = TypeVar("Key")
Result = TypeVar("Result")


class Failure(Exception):
    """A tool failed or a result is wrong. The message is for the user."""


@dataclass(frozen=True)
class Cost:
    seconds: float
    """User and system time, with that of child processes."""
    megabytes: float
    """The peak resident size of the largest process."""

    @staticmethod
    def least(costs: Sequence["Cost"]) -> "Cost":
        """Noise only ever adds, so the minimum is the best estimate."""
        return Cost(min(cost.seconds for cost in costs), min(cost.megabytes for cost in costs))

    @staticmethod
    def mean(costs: Sequence["Cost"]) -> "Cost":
        return Cost(fmean(cost.seconds for cost in costs), fmean(cost.megabytes for cost in costs))

    @staticmethod
    def total(costs: Sequence["Cost"]) -> "Cost":
        """Of commands that run one after another."""
        return Cost(sum(cost.seconds for cost in costs), max(cost.megabytes for cost in costs))


@dataclass(frozen=True)
class Finished:
    stdout: bytes
    stderr: str
    cost: Cost
    code: int

    @property
    def text(self) -> str:
        return self.stdout.decode(errors="replace")


def run(
    command: Command, *, cwd: Path | None = None, env: Mapping[str, str] | None = None, allowed: Sequence[int] = (0,)
) -> Finished:
    """Runs a command to its end. `env` adds to the environment, and `allowed` lists the exit codes of success."""
    words = [str(word) for word in command]
    with tempfile.TemporaryFile() as stdout, tempfile.TemporaryFile() as stderr:
        try:
            child = subprocess.Popen(
                words,
                cwd=cwd,
                env={**os.environ, **(env or {})},
                stdin=subprocess.DEVNULL,
                stdout=stdout,
                stderr=stderr,
            )
        except OSError as error:
            raise Failure(f"cannot run {words[0]}: {error.strerror}") from error
        _, status, usage = os.wait4(child.pid, 0)
        child.returncode = code = os.waitstatus_to_exitcode(status)
        stdout.seek(0)
        stderr.seek(0)
        cost = Cost(usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)
        finished = Finished(stdout.read(), stderr.read().decode(errors="replace"), cost, code)
    if code not in allowed:
        ending = f"exited with {code}" if code >= 0 else f"was stopped ({signal.strsignal(-code)})"
        place = f" in {cwd}" if cwd else ""
        raise Failure(f"`{shlex.join(words)}`{place} {ending}\n{finished.stderr[-1500:]}".rstrip())
    return finished


def in_parallel(job: Callable[[Key], Result], keys: Iterable[Key]) -> list[Result]:
    """For work that is not timed."""
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        return list(pool.map(job, keys))


def interleave(job: Callable[[Key], Result], keys: Sequence[Key], rounds: int) -> dict[Key, list[Result]]:
    """Lets the keys take turns, each round starting with the next, so that a slow spell of the machine hits all."""
    results: dict[Key, list[Result]] = {key: [] for key in keys}
    for first in range(rounds):
        for turn in range(len(keys)):
            key = keys[(first + turn) % len(keys)]
            results[key].append(job(key))
    return results


def side_by_side(job: Callable[[Key], Result], keys: Sequence[Key], rounds: int) -> dict[Key, list[Result]]:
    """Runs all keys at once on one core. They take turns every few milliseconds, so the machine is as fast for each."""
    core = min(os.sched_getaffinity(0))

    def pinned(key: Key) -> Result:
        # This pins only the calling thread, and the processes that it starts.
        os.sched_setaffinity(0, {core})
        return job(key)

    with ThreadPoolExecutor(len(keys)) as pool:
        results = [list(pool.map(pinned, keys)) for _ in range(rounds)]
    return {key: [each[index] for each in results] for index, key in enumerate(keys)}
