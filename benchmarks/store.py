"""The one store of raw results: a line of JSON for each run. The page is made from it alone."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

RESULTS = Path(__file__).with_name("results.jsonl")
Record = dict[str, Any]


def read(path: Path = RESULTS) -> list[Record]:
    lines = path.read_text(encoding="utf-8").splitlines() if path.exists() else []
    return [json.loads(line) for line in lines]


def replace_suite(suite: str, records: Sequence[Record], path: Path = RESULTS) -> None:
    others = [record for record in read(path) if record["suite"] != suite]
    lines = [json.dumps(record) + "\n" for record in (*others, *records)]
    path.write_text("".join(lines), encoding="utf-8")
