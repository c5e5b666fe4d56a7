"""A file's matrices as records, with its faults gathered."""

import math
from collections import Counter

from ..text import decode
from .binary import is_mat, read_matrices
from .syntax import COLUMNS, Row, parse_matrices

Record = dict[str, float]
_REQUIRED = ("baseMVA", "bus", "gen", "gencost")
_MAY_BE_INFINITE = ("RATE_A", "RATE_C", "thermal_rating", "least", "most", "PMAX", "PMIN")


class Matrices:
    def __init__(self, content: bytes, source: str) -> None:
        self.source = source
        self.faults: list[str] = []
        if is_mat(content):
            self.rows = read_matrices(content, source)
        else:
            self.rows = parse_matrices(decode(content, source), source)

    def refuse(self, row: Row, cause: str) -> None:
        self.faults.append(f"{self.source}, {row.place}: {cause}")

    def flat(self, name: str) -> list[float]:
        return [value for row in self.rows.get(name, ()) for value in row.values]

    def records(self, name: str) -> list[tuple[Row, Record]]:
        rows, columns = self.rows.get(name), COLUMNS[name]
        if (not rows and name in _REQUIRED) or (rows is None and name == "branch"):
            self.faults.append(f"{self.source}: mpc.{name} is missing or empty")
        width = Counter(len(row.values) for row in rows or ()).most_common(1)
        needed, records = max(columns.values()) + 1, []
        for row in rows or ():
            if len(row.values) < needed or (len(row.values) != width[0][0] and "cost" not in name):
                self.refuse(
                    row,
                    f"a row of mpc.{name} needs {max(needed, width[0][0])} columns, and has "
                    f"{len(row.values)}",
                )
                continue
            record = {column: row.values[index] for column, index in columns.items()}
            for column, value in record.items():
                if math.isnan(value) or (math.isinf(value) and column not in _MAY_BE_INFINITE):
                    self.refuse(row, f"{column} of mpc.{name} must be a finite number")
                    record[column] = 1.0
            records.append((row, record))
        return records
