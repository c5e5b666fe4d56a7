"""What each column of a table means: by the user's word, its heading, or what stands in it."""

import contextlib
import re
from typing import Any, NamedTuple

from ...models.case.fields import FALSE_WORDS, TRUE_WORDS
from . import cells
from .headings import symbols
from .headings.dimensions import conversion, own_unit, units_of
from .headings.ends import ends_among, numbered_ends
from .headings.hints import (
    LOAD_BY_BUS,
    hint,
    is_an_identifier,
    names_a_place,
    real_power_under_q,
    reason_to_ignore,
    unit_fault,
)
from .headings.measures import measure_of
from .headings.overrides import Overrides, UnfitUnit, overrule
from .headings.parts import joined_on, set_apart, stated_unit
from .headings.schema import kinds, squeezed, tables_by_period
from .headings.spellings import (
    CALENDAR,
    REMARK,
    Meaning,
    as_price_of_fuel,
    field_of,
    in_unit,
    is_remark,
    meaning_of,
    with_doubt,
)
from .headings.weather import weather_in
from .layouts import Layout
from .sheet import is_blank

_MOST_ALIKE_UNITS = 100  # larger numbers under "Units" are their names


class Said(NamedTuple):
    """A fault or a guess about one column."""

    column: int
    sentence: str
    cure: str | None = None  # what --column would have to say to get past the fault


class Columns:
    """`meanings` and `headings` are by the column's position."""

    def __init__(
        self, kind: str, layout: Layout, names: frozenset[str], overrides: Overrides, delimiter: str
    ) -> None:
        assert layout.header is not None
        self._kind = kind
        self._body = layout.body
        self._delimiter = delimiter
        self._keys = layout.keys
        self._by_fuel = {k for k, origin in layout.origins.items() if origin.is_by_fuel}
        self.headings = {
            k: cell for k, cell in enumerate(layout.header.cells) if not is_blank(cell)
        }
        self.meanings: dict[int, Meaning] = {}
        self.faults: list[Said] = []
        self.guesses: list[Said] = []
        self._take_the_users_word(overrides)
        self.told = set(self.meanings)
        self._settled = set(self.meanings)  # of which nothing more need be said
        if kind in tables_by_period():
            self._read_names(names)
        else:
            self._read_fields()
        for k, meaning in self.meanings.items():
            if meaning.field == REMARK and k not in self._settled:
                self.guesses.append(Said(k, "is no part of a case, and was ignored"))
        self._refuse_repeats()
        self._refuse_places_as_periods()

    def weather(self) -> set[str]:
        """Which of wind and sun the rows are named after, or described as."""
        labels = [k for k, meaning in self.meanings.items() if meaning.field in ("name", REMARK)]
        return weather_in(word for k in labels for word in self._words(k))

    def weather_by_row(self) -> dict[str, set[str]]:
        """The same for each row, by its name or its type. A note may speak of other units."""
        labels = [k for k, meaning in self.meanings.items() if meaning.field in ("name", REMARK)]
        columns = [self._cells(k) for k in labels if not is_remark(self.headings[k])]
        by_row: dict[str, set[str]] = {}
        for line, *texts in zip(self._body, *columns, strict=True):
            by_row.setdefault(line.label, set()).update(weather_in(map(str, texts)))
        return by_row

    def passed_over(self) -> list[int]:
        """The columns that hold something, and are ignored without the user's word."""
        return [k for k in self._by_heading(REMARK) if self._words(k)]

    def holds_amounts(self, column: int) -> bool:
        """Whether it could be a load, a size or a cost: not times, words or the rows' numbers."""
        has_figures = any(re.fullmatch(r"[^\w]*\d[^:]*", word) for word in self._words(column))
        is_a_count = len(self._body) > 2 and self._counts_the_rows(column)
        return has_figures and not is_a_count

    def _take_the_users_word(self, overrides: Overrides) -> None:
        for k, heading in self.headings.items():
            try:
                meaning = overrides.meaning(self._kind, heading)
            except UnfitUnit as unfit:
                cause = unit_fault(unfit.field, unfit.unit)
                self.faults.append(Said(k, cause, f"{unfit.field} (UNIT)"))
                meaning = Meaning(unfit.field)
            if meaning is None:
                continue
            self.meanings[k] = meaning
            unit = stated_unit(str(heading))
            if unit and not (meaning.unit or measure_of(unit)) and units_of(meaning.field):
                said = f"'{unit}' is no unit that ucgap knows, so the numbers are taken as bare"
                stating = overrule(heading, f"{meaning.field} ({own_unit(meaning.field)})")
                self.guesses.append(Said(k, f"{said}; to state their unit, use such as {stating}"))

    def _cells(self, column: int) -> list[Any]:
        return [line.cells[column] if column < len(line.cells) else None for line in self._body]

    def _words(self, column: int) -> list[str]:
        given = (cell for cell in self._cells(column) if not cells.says_nothing(cell))
        return [str(cell).strip().lower() for cell in given]

    def _numbers(self, column: int) -> list[float] | None:
        given = self._cells(column)
        reader = cells.NumberReader(given, (), self._delimiter)
        with contextlib.suppress(ValueError, TypeError):
            return [float(reader.number(cell) or 0) for cell in given]
        return None

    def _counts_the_rows(self, column: int) -> bool:
        numbers = self._numbers(column) or [-1]
        return numbers[0] in (0, 1) and numbers == [numbers[0] + n for n in range(len(numbers))]

    def _open(self) -> dict[int, Any]:
        return {k: heading for k, heading in self.headings.items() if k not in self.meanings}

    def _fields(self) -> set[str]:
        return {meaning.field for meaning in self.meanings.values()}

    def _by_heading(self, field: str) -> list[int]:
        """The columns that have this field by their heading, and not by the user's word."""
        return [k for k, m in self.meanings.items() if m.field == field and k not in self._settled]

    def _read_names(self, names: frozenset[str]) -> None:
        """A name may look like the period's heading, so the plainest one wins."""
        timing = {k: own for k, h in self._open().items() if (own := meaning_of(self._kind, h))}
        plain = (k for k in timing if squeezed(self.headings[k]) == "period")
        first = next(plain, next(iter(timing), None))
        for k, heading in self._open().items():
            is_name = str(heading).strip().casefold() in names
            if k == first or (k in timing and not is_name):
                self.meanings[k] = timing[k]
            elif k == 0 and first is None and not is_name and self._seems_the_period(names):
                self.meanings[k] = Meaning("period")
                self.guesses.append(Said(k, "names nothing of the case, and is read as the period"))
            elif is_remark(heading) and not is_name:
                self.meanings[k] = Meaning(REMARK)
            else:
                try:
                    self.meanings[k] = self._name_with_unit(cells.name(heading), is_name, names)
                except ValueError as error:
                    self.faults.append(Said(k, str(error)))

    def _seems_the_period(self, names: frozenset[str]) -> bool:
        """Whether the first column counts the rows or holds stamps, and names head all the rest."""
        others = [str(own).strip().casefold() for k, own in self.headings.items() if k]
        is_count = self._counts_the_rows(0) and len(self._body) > 1
        is_free = "period" not in self._fields() and bool(others) and set(others) <= names
        return is_free and (is_count or self._numbers(0) is None)

    def _name_with_unit(self, heading: str, is_name: bool, names: frozenset[str]) -> Meaning:
        _, field = tables_by_period()[self._kind]
        for stem, unit in () if is_name else (set_apart(heading), *joined_on(heading)):
            if unit and stem.casefold() in names:
                if (way := conversion(field, unit)) is None:
                    raise ValueError(unit_fault(field, unit))
                return with_doubt(Meaning(f"@{stem}", unit, way), heading)
        return Meaning(f"@{heading}")

    def _read_fields(self) -> None:
        bare = self._symbols() if self._kind == "units" else {}
        for k, heading in self._open().items():
            if k not in bare and (meaning := meaning_of(self._kind, heading)):
                self.meanings[k] = meaning
        if bare:
            self._settle_symbols(bare)
        if self._kind == "units":
            self._read_status()
            self._read_count()
            self._read_price_by_fuel()
            self._read_fuel_cost()
        if self._kind == "demand":
            self._read_count_beside_stamps()
            self._doubt_a_load_that_counts()
        self._read_ends()
        for k, heading in self._open().items():
            if k not in bare:
                self._read_unknown(k, heading)

    def _symbols(self) -> dict[int, str]:
        """The paper's α and β are those of a start-up, unless they must be the running cost's."""
        bare = {k: str(h) for k, h in self._open().items() if symbols.symbol_of(h)}
        greek = {k for k in bare if str(field_of("units", bare[k])).startswith("startup_cost")}
        has_gamma = "gamma" in map(symbols.symbol_of, bare.values())
        fields = {str(field_of("units", heading)) for heading in self.headings.values()}
        has_cost = any(field.startswith(("cost.", "heat.")) for field in fields | self._fields())
        if "startup_cost.beta" in fields and "startup_cost.tau_h" not in fields:
            return bare  # a start-up's β goes with a τ
        if not has_gamma and (has_cost or set(bare) - greek):
            return {k: heading for k, heading in bare.items() if k not in greek}
        return bare

    def _settle_symbols(self, bare: dict[int, str]) -> None:
        numbers = {k: read for k in bare if (read := self._numbers(k)) is not None}
        p_max = None
        for k, meaning in self.meanings.items():
            if meaning.field == "p_max_mw" and (given := self._numbers(k)):
                p_max = [size * meaning.conversion.factor for size in given]
        found, guess = symbols.settle(bare, numbers, p_max)
        self.meanings |= found
        if guess:
            first = next(iter(bare))
            self.guesses.append(
                Said(first, f"{guess}; to overrule that, use {overrule(bare[first])}")
            )
        self.faults += [Said(k, symbols.ASK, "FIELD") for k in bare if k not in found]

    def _read_status(self) -> None:
        """One signed number of hours for each unit is its state before period 1."""
        for k in self._by_heading("status") if "initial_h" not in self._fields() else ():
            is_list = any(re.search(r"^0\d|,.*,| ", str(cell).strip()) for cell in self._cells(k))
            if not is_list and set(self._numbers(k) or ()) - {0, 1}:
                self.meanings[k] = Meaning("initial_h")
                self.guesses.append(Said(k, "holds signed hours, so it is read as initial_h"))
        for k in self._by_heading("initial_h"):
            words = set(self._words(k))
            is_flag = words <= TRUE_WORDS | FALSE_WORDS and not words <= {"1", "1.0"}
            if is_flag and not self.meanings[k].unit:
                self.meanings[k] = Meaning("initially_on")

    def _read_count(self) -> None:
        """Under "Units" or "Number" may stand the units' names, or how many there are of each."""
        plurals = ("units", "generators", "number", "no", "n", "nr")
        for k, heading in self.headings.items():
            numbers = self._numbers(k)
            if k in self._settled or squeezed(heading) not in plurals or not numbers:
                continue
            is_small = all(n.is_integer() and 0 <= n <= _MOST_ALIKE_UNITS for n in numbers)
            repeats = len(set(numbers)) < len(numbers)
            has_names = any(self._could_be_names(other) for other in self.headings if other != k)
            if not is_small or "count" in self._fields() or not (repeats or has_names):
                continue
            if numbers == sorted(set(numbers)) and self._counts_the_rows(k):
                cause = "only numbers the rows, it seems; if it counts identical units, use"
                self.guesses.append(Said(k, f"{cause} {overrule(heading, 'count')}"))
                if set(self._by_heading("name")) - {k}:
                    self.meanings[k] = Meaning(REMARK)
                    self._settled.add(k)
            else:
                self.meanings[k] = Meaning("count")
                cause = "is read as the count of identical units in each row; if it names them, use"
                self.guesses.append(Said(k, f"{cause} {overrule(heading, 'name')}"))

    def _could_be_names(self, column: int) -> bool:
        words = self._words(column)
        is_text = all(re.match(r"[^\W\d]", word) for word in words)
        field = self.meanings[column].field if column in self.meanings else None
        return field == "name" or (field is None and is_text and len(set(words)) == len(self._body))

    def _holds_stamps(self, column: int) -> bool:
        words = self._words(column)
        return all(re.search(r"\d:\d\d", word) for word in words) and self._are_distinct(words)

    def _read_count_beside_stamps(self) -> None:
        """Stamps say all that a count of the periods does, and their length too."""
        periods = [k for k, meaning in self.meanings.items() if meaning.field == "period"]
        stamped = [k for k in periods if self._holds_stamps(k)]
        if len(stamped) != 1 or self._fields() & set(CALENDAR):
            return
        for k in self._by_heading("period"):
            is_a_count = all(re.fullmatch(r"[a-z]* ?\d+(\.0)?", word) for word in self._words(k))
            if is_a_count and not self.meanings[k].unit:
                self.meanings[k] = Meaning(REMARK)
                self._settled.add(k)
                said = f"is ignored, since '{self.headings[stamped[0]]}' gives each period's time"
                self.guesses.append(Said(k, said))

    def _doubt_a_load_that_counts(self) -> None:
        for k in self._by_heading("demand_mw"):
            if self.meanings[k].unit or not self._counts_the_rows(k):
                continue
            heading = self.headings[k]
            is_long = len(self._body) > 2
            leads_others = k == min(self.headings) and bool(self._open())
            if "#" in str(heading) or (is_long and leads_others):
                self.meanings[k] = Meaning(REMARK)
                self._settled.add(k)
                said = "only numbers the rows, and was ignored; if it is the load, use"
                self.guesses.append(Said(k, f"{said} {overrule(heading, 'demand_mw')}"))
            elif is_long:
                self.guesses.append(Said(k, "is read as the load, but seems to number the rows"))

    def _read_ends(self) -> None:
        ends = ends_among(self._kind, self._open(), self._fields())
        self.meanings |= {k: Meaning(end) for k, end in ends.items()}
        for k in numbered_ends(self._kind, self._open()):
            if self._words(k):
                cause = "it names a bus, but each row joins just two, its from_bus and its to_bus"
                self.faults.append(Said(k, cause, "FIELD"))
            self.meanings[k] = Meaning(REMARK)
            self._settled.add(k)

    def _read_price_by_fuel(self) -> None:
        """In a table of fuels, a price is that of the fuel, if the units say how much they burn."""
        burns = any(field.startswith(("heat.", "efficiency")) for field in self._fields())
        for k in sorted(self._by_fuel - self._settled):
            price = as_price_of_fuel(self.headings[k])
            if price and (burns or k not in self.meanings):
                self.meanings[k] = price
                cause = "is read as the price of the fuel itself; if it is for each MWh made, use"
                self.guesses.append(Said(k, f"{cause} {overrule(self.headings[k], 'cost.linear')}"))

    def _read_fuel_cost(self) -> None:
        """Beside a heat rate or an efficiency, a fuel cost is the price of the fuel itself."""
        burns = any(field.startswith(("heat.", "efficiency")) for field in self._fields())
        for k in self._by_heading("cost.linear") if "fuel_price" not in self._fields() else ():
            price = in_unit("fuel_price", self.meanings[k].unit)
            if burns and price and "fuel" in squeezed(self.headings[k]):
                self.meanings[k] = price
                cause = "is read as the price of the fuel itself; if it is for each MWh made, use"
                self.guesses.append(Said(k, f"{cause} {overrule(self.headings[k], 'cost.linear')}"))

    def _read_unknown(self, k: int, heading: Any) -> None:
        words = self._words(k)
        cause, cure = hint(self._kind, heading, self._fields())
        is_text = all(re.match(r"[^\W\d]", word) for word in words)
        is_text &= not set(words) <= TRUE_WORDS | FALSE_WORDS or not words
        is_index = k == min(self.headings) and self._counts_the_rows(k)
        is_plain_index = squeezed(heading) in ("", "no", "nr", "number", "i", "g", "n", "index")
        is_unnamed = re.fullmatch(r"Unnamed: \d+", str(heading)) and (k == 0 or not words)
        only_joins = k in self._keys and ("name" in self._fields() or not self._could_be_names(k))
        if is_unnamed or only_joins:
            self.meanings[k] = Meaning(REMARK)
            self._settled.add(k)
            if words and not (only_joins or is_index):
                self.guesses.append(Said(k, "has no heading of its own, and was ignored"))
        elif (real := real_power_under_q(self._kind, heading)) and real not in self._fields():
            cause = f"Q is usually reactive power, but by its unit this may be {real}"
            self.faults.append(Said(k, cause, real))
        elif self._kind == "demand" and names_a_place(heading) and self._differs_by_row(k):
            self.faults.append(Said(k, LOAD_BY_BUS))
        elif self._kind == "demand" and self._holds_stamps(k):
            self.faults.append(Said(k, "unknown field; it holds times", "period"))
        elif self._is_only_a_label(k):
            self.meanings[k] = Meaning(REMARK)
        elif reason := reason_to_ignore(heading):
            self.meanings[k] = Meaning(REMARK)
            self._settled.add(k)
            self.guesses.append(Said(k, f"{reason}, so it has no effect and was ignored"))
        elif not ((is_index and is_plain_index) or (is_text and cure is None)):
            key = "name" if self._kind in kinds() else "period"
            is_key = is_index and len(words) > 1 and key not in self._fields()
            self.faults.append(Said(k, cause, cure or (key if is_key else "FIELD")))
        elif self._kind in kinds() and "name" not in self._fields() and self._are_distinct(words):
            self.meanings[k] = Meaning("name")
        else:
            self.meanings[k] = Meaning(REMARK)
        if self._kind == "units" and k in self.meanings and weather_in(words):
            said = (
                "it names wind or sun, but a unit can give its maximum in every period. Move such "
                "rows to a table renewables, or replace them by their series beside the load"
            )
            self.guesses.append(Said(k, said))

    def _differs_by_row(self, column: int) -> bool:
        """Of a column of numbers. One of words is a remark, and is looked at with those."""
        return len(set(self._numbers(column) or ())) > 1

    def _is_only_a_label(self, column: int) -> bool:
        heading = self.headings[column]
        if self._kind == "buses" and squeezed(heading) in ("type", "bustype"):
            # These are the AC power flow's types. A 4 would take the bus out of service.
            return set(self._numbers(column) or [0]) <= {1, 2, 3}
        return "name" in self._fields() and is_an_identifier(heading)

    def _are_distinct(self, words: list[str]) -> bool:
        return len(set(words)) == len(self._body)

    def _refuse_places_as_periods(self) -> None:
        """With no column for the time, each row of the load would be taken as a period."""
        if self._kind != "demand" or self._fields() & {"period", *CALENDAR}:
            return
        for k in self.meanings:
            is_place = k in self._by_heading(REMARK) and names_a_place(self.headings[k])
            if is_place and len(set(self._words(k))) > 1:
                self.faults.append(Said(k, LOAD_BY_BUS))

    def _refuse_repeats(self) -> None:
        seen: dict[str, str] = {}
        for k, meaning in sorted(self.meanings.items()):
            if meaning.field in seen and meaning.field != REMARK:
                cause = f"the same field as column {seen[meaning.field]}, namely {meaning.field}"
                self.faults.append(Said(k, cause, REMARK if meaning.field == "name" else "FIELD"))
            seen.setdefault(meaning.field, str(self.headings[k]).strip())
