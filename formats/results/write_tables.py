"""Lay a result out as tables."""

import json
from collections.abc import Mapping
from typing import Any

from ...models.runs.result import Result, resource_tables
from ..tables.sheet import Grid
from ..tables.write_case import period_grid

RECORDS = ("stages", "history", "shortfalls", "shadow_prices", "diagnosis")
# What has more than one name to a value is written a value a row, under these headings.
LONG_TABLES = {
    "multipliers": ("kind", "name", "period", "multiplier"),
    "reserve_held_mw": ("product", "unit", "period", "mw"),
}
SCENARIOS, PROOF = "scenarios", "proof"
_CELL_LENGTH = 30_000  # a spreadsheet's cell holds 32,767 characters


def period_tables() -> list[str]:
    own = ("prices", "convex_hull_prices", "flow_mw", "reserve_prices", "emissions")
    return ["commitment", *resource_tables(), *own]


def result_tables() -> tuple[str, ...]:
    return ("result", *period_tables(), *RECORDS, *LONG_TABLES, SCENARIOS, PROOF)


def result_grids(result: Result) -> dict[str, Grid]:
    """A scenario's tables stand one below the other, with the scenario in a first column."""
    data, tables = result.to_dict(), result_tables()
    summary: Grid = [["field", "value"]]
    for field, value in data.items():
        if field == "notes":
            summary += [["note", note] for note in value]
        elif isinstance(value, Mapping) and field not in tables:
            summary += [[f"{field}.{key}", _cell(item)] for key, item in value.items()]
        elif field not in tables:
            summary.append([field, _cell(value)])
    grids = {"result": summary} | _tables(data)
    if data[PROOF] is not None:
        # The bars keep a spreadsheet from trimming a part, or from taking it for a number.
        text = json.dumps(data[PROOF])
        parts = (text[at : at + _CELL_LENGTH] for at in range(0, len(text), _CELL_LENGTH))
        grids[PROOF] = [["part", "JSON"], *([k, f"|{part}|"] for k, part in enumerate(parts, 1))]
    for name, own in (data[SCENARIOS] or {}).items():
        grids.setdefault(SCENARIOS, [["scenario", "probability", "cost"]])
        grids[SCENARIOS].append([name, own["probability"], own["cost"]])
        for table, (header, *rows) in _tables(own).items():
            if grids.get(table, [[""]])[0][0] != "scenario":
                grids[table] = [["scenario", *header]]
            grids[table] += [[name, *row] for row in rows]
    return grids


def _tables(data: Mapping[str, Any]) -> dict[str, Grid]:
    grids = {name: period_grid(data[name]) for name in period_tables() if data.get(name)}
    for name in [name for name in RECORDS if data.get(name)]:
        columns = list(dict.fromkeys(key for record in data[name] for key in record))
        grids[name] = [
            columns,
            *([_cell(record.get(key)) for key in columns] for record in data[name]),
        ]
    for table in [table for table in LONG_TABLES if data.get(table)]:
        grids[table] = [list(LONG_TABLES[table])] + [
            [kind, name, period, value]
            for kind, by_name in data[table].items()
            for name, values in by_name.items()
            for period, value in (
                enumerate(values, 1) if isinstance(values, list) else [(None, values)]
            )
        ]
    return grids


def _cell(value: Any) -> Any:
    return json.dumps(value) if isinstance(value, list | dict) else value
