"""What the sweep keeps of each run, and the file that it resumes from."""

import json
import os
from dataclasses import asdict, dataclass, field
from pathlib import Path

# The statuses that the sweep adds to those of a result, for a run that gave no answer.
NO_ANSWER = ("exception", "died", "hang", "out_of_memory")


@dataclass(frozen=True)
class Record:
    """What came of one method on one system.

    Attributes:
        code: A digest of the source of ucgap that made the run.
        step: How far the run has come: `load`, `solve`, `check` or `done`.
        status: That of the result, or `refused`, or one of `NO_ANSWER`.
        solve_seconds: By the sweep's clock, which does not trust the result's.
        seconds: The life of the run's process, with loading and checking.
        checked_cost: The checker's cost of the schedule, if the schedule passed.
        bound_verdict: What the verifier makes of `lower_bound`.
        error: Why there is no answer, in one line.
    """

    family: str
    system: str
    method: str
    time_limit: float
    gap: float = 1e-3
    code: str = ""
    step: str = "load"
    status: str | None = None
    stopped_by: str | None = None
    cost: float | None = None
    lower_bound: float | None = None
    notes: list[str] = field(default_factory=list)
    solve_seconds: float = 0.0
    seconds: float = 0.0
    checked_cost: float | None = None
    violations: list[str] = field(default_factory=list)
    bound_verdict: str | None = None
    verified_bound: float | None = None
    error: str = ""
    traceback: str = ""

    @property
    def key(self) -> tuple[str, str, float, float, str]:
        """A stored record stands in for a run only if all of these are the same."""
        return self.system, self.method, self.time_limit, self.gap, self.code


def append_record(path: Path, record: Record) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("a", encoding="utf-8") as file:
        file.write(json.dumps(asdict(record)) + "\n")


def read_records(path: Path) -> list[Record]:
    """A last line that was cut short is taken out of the file, and so its run is made again."""
    if not path.exists():
        return []
    lines = path.read_bytes().splitlines(keepends=True)
    # A file that does not begin as a record does is someone else's, and must not be shortened.
    if lines and lines[0].startswith(b'{"family": ') and not lines[-1].endswith(b"\n"):
        lines.pop()
        os.truncate(path, sum(map(len, lines)))
    return [Record(**json.loads(line)) for line in lines]
