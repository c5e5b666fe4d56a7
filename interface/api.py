"""The public functions. Each loads its solvers when it is called, so that `check` needs none."""

import contextlib
import datetime
import os
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, TypeVar, Unpack, overload

from numpy.typing import ArrayLike

from .formats import load as loading
from .formats import save as saving
from .formats.results.load import read_result
from .harness.outside.verdict import verdict_on
from .harness.tables.tabular import Tabular
from .keywords import Keywords, NamedMultipliers, UnitConstraint
from .models import builtin
from .models.case.case import Case
from .models.checker import Check
from .models.common.errors import InputError
from .models.runs.options import Options
from .models.runs.result import Result
from .models.split.split import Split

if TYPE_CHECKING:
    import pandas as pd
    from pyomo.environ import ConcreteModel

    from .decomposition.dual.iterate import Iterate
    from .decomposition.dual.rule import Rule
    from .harness.study.study import Study
    from .harness.tables.choices_of_rows import ChoicesOfRows
    from .harness.tables.claims import Claims
    from .harness.tables.comparison import Comparison
    from .harness.tables.paper import PaperTable
    from .harness.tables.split_comparison import SplitComparison
    from .models.runs.split_result import SplitResult
    from .solving.answers.frontier import Frontier
    from .solving.answers.settlement import Settlement
    from .solving.answers.solved_case import SolvedCase
    from .solving.answers.why import Why
    from .solving.one_unit import UnitResponse

Source = str | os.PathLike[str]
Methods = Sequence[object] | Mapping[str, object]
Splits = list[Split] | tuple[Split, ...] | dict[str, Split]
PypsaNetwork = TypeVar("PypsaNetwork")


def load(
    source: Source | object,
    *,
    network: Source | None = None,
    profile: Sequence[float] | None = None,
    columns: Mapping[str, str] | None = None,
    start: str | datetime.date | None = None,
    days: int | None = None,
) -> Case:
    """Open a case.

    Args:
        source: A built-in name, `pglib:NAME`, `generated:UNITS:SEED`, a file, a folder, or a PyPSA
            network.
        network: A MATPOWER file, on whose lines the case is put.
        profile: Where `source` is a MATPOWER file, a factor on its demand for each period.
        columns: What headings of tables mean, as heading to field or to "ignore".
        start: For data in the layout of RTS-GMLC, the first day.
        days: And how many days.

    Examples:
        >>> load("kazarlis-10").periods
        24
    """
    return loading.load_case(source, network, profile, columns, start, days)


def _case(case: Case | Source) -> Case:
    if isinstance(case, Split):
        raise InputError(f"{case.name}: a split goes to solve, compare, iterate, check or study")
    if hasattr(case, "component_data_objects"):
        raise InputError("a Pyomo model is no case; give what ucgap.decompose makes of it")
    return case if isinstance(case, Case) else load(case)


def _case_or_split(case: Case | Split | Source) -> Case | Split:
    return case if isinstance(case, Split) else _case(case)


def decompose(model: "ConcreteModel", relax: object, *, one_block: bool = False) -> Split:
    """Split any linear or mixed-integer Pyomo model into the blocks that some rows tie together.

    `solve`, `compare`, `iterate` and `check` take the split in place of a case. The model is
    copied, and is left as it is.

    Args:
        model: One with linear constraints and one linear objective.
        relax: The rows to relax: whole constraints, single rows, slices, or their names.
        one_block: Go on even if all the other rows stay together in one block.
    """
    from .models.split.decompose import decompose

    return decompose(model, relax, one_block)


def add_injection(
    model: "ConcreteModel",
    mw: object,
    *,
    bus: str | None = None,
    cost: object = 0,
    available_mw: object = None,
) -> None:
    """Let a plant of your own supply the balance, the reserve and the lines of a case's model.

    Args:
        model: One that `build_model` made. It is changed.
        mw: What the plant injects: a Pyomo variable or expression by period, from 1, or a function
            of the period. It is negative where the plant draws.
        bus: Where it stands, if the case has more than one.
        cost: An expression in $, which is added to the objective.
        available_mw: What it could make, for the reserve, in the shape of `mw`. By default it
            holds no reserve.
    """
    from .harness.outside.injection import add_injection

    add_injection(model, mw, bus, cost, available_mw)


def known(case: Case | Source) -> tuple[float, float] | None:
    """Where the optimum lies, as (at least, at most), if we have solved a case of this content.

    Args:
        case: A case, or what `load` takes.

    Examples:
        >>> round(known("wood-wollenberg")[1], 2)
        20162.75
    """
    return builtin.known(_case(case))


def from_tables(
    units: object,
    demand: object = None,
    *,
    columns: Mapping[str, str] | None = None,
    **others: object,
) -> Case:
    """Build a case from DataFrames.

    Args:
        units: A row for each unit.
        demand: A row for each period, or a list.
        columns: What headings mean, as for `load`.
        **others: Further tables, such as `lines`, or settings, such as `name`.
    """
    from .formats.tables.dataframes import case_from_frames
    from .formats.tables.headings.schema import columns_of

    settings = {key: value for key, value in others.items() if key in columns_of("case")}
    tables = {"units": units, "demand": demand} | {
        k: v for k, v in others.items() if k not in settings
    }
    return loading.with_warnings(case_from_frames(tables, settings, columns), "tables")


def to_tables(case: Case | Source) -> dict[str, "pd.DataFrame"]:
    """A case's tables by name; `from_tables(**tables)` gives the case back.

    Args:
        case: A case, or what `load` takes.
    """
    from .formats.tables.dataframes import case_to_frames

    return case_to_frames(_case(case))


def load_result(path: Source) -> Result:
    """Open a result.

    Args:
        path: A JSON file, a workbook or a folder that `save` wrote, or a study's run.
    """
    return read_result(Path(path))


def save(item: "Case | Result | Tabular | pd.DataFrame", path: Source) -> None:
    """Write `item` whole, or not at all.

    Args:
        item: A case, a result, a comparison, the paper's table, a study, or any DataFrame.
        path: For a case or result: x.json, x.xlsx or a folder of CSV files. For the others: .json,
            .csv, .xlsx, .md or .tex; and for all but a DataFrame, .html for a report.
    """
    if isinstance(item, Split):
        raise InputError(f"{path}: a split is not saved; decompose its model again")
    if isinstance(item, Tabular):
        item._save(Path(path))
    elif isinstance(item, Case | Result):
        saving.save(item, Path(path))
    else:
        from .formats.results.frames import save_frame

        save_frame(item, Path(path))


def _announce(record: Mapping[str, Any]) -> None:
    if "message" in record:
        print(record["message"], file=sys.stderr)


@overload
def solve(
    case: Split,
    method: "str | Rule" = ...,
    *,
    progress: Callable[[dict[str, Any]], object] | None = ...,
    **options: Unpack[Keywords],
) -> "SplitResult": ...
@overload
def solve(
    case: Case | Source,
    method: "str | Rule" = ...,
    *,
    progress: Callable[[dict[str, Any]], object] | None = ...,
    **options: Unpack[Keywords],
) -> Result: ...
def solve(
    case: Case | Split | Source,
    method: "str | Rule" = "hybrid",
    *,
    progress: Callable[[dict[str, Any]], object] | None = None,
    **options: Unpack[Keywords],
) -> Result:
    """Schedule a case. At a time limit or on Ctrl-C it returns the best that it has found.

    Args:
        case: A case, a split, or what `load` takes.
        method: A name that `ucgap list` gives, or a `Rule` of your own.
        progress: Called with each record of the history as it is made.
        **options: Such as `gap`, `time_limit` and `threads`; see `Keywords`.

    Examples:
        >>> round(solve("kazarlis-10", gap=1e-5).cost, 2)
        563937.69
    """
    from .solving.solve import solve

    def report(record: dict[str, Any]) -> None:
        (progress if progress and "message" not in record else _announce)(record)

    return solve(_case_or_split(case), method, Options.of(options), report)


@overload
def compare(
    case: Split, methods: Methods = ..., **options: Unpack[Keywords]
) -> "SplitComparison": ...
@overload
def compare(
    case: Case | Source, methods: Methods = ..., **options: Unpack[Keywords]
) -> "Comparison": ...
@overload
def compare(
    case: Splits, methods: Methods = ..., **options: Unpack[Keywords]
) -> "ChoicesOfRows": ...
def compare(
    case: Case | Split | Splits | Source,
    methods: Methods = ("milp", "alr", "lr"),
    **options: Unpack[Keywords],
) -> Tabular:
    """Solve a case by each method in turn, and show how far apart they are.

    Args:
        case: A case, a split, or what `load` takes. Several splits of one model, as a list or a
            dict, compare the choices of rows.
        methods: Each is a name, a `Rule`, a pair of either and its own options, a function of the
            case or of its Pyomo `model`, a result, a table or a file. A dict gives each a label.
        **options: As for `solve`, for all methods.
    """
    from .harness.outside.entries import entries_of
    from .harness.tables.comparison import compare

    asked = entries_of(methods), Options.of(options), lambda _: _announce
    if isinstance(case, Split):
        from .harness.tables.split_comparison import compare_on_split

        return compare_on_split(case, *asked)
    if isinstance(case, list | tuple | dict):
        from .harness.tables.choices_of_rows import compare_choices

        return compare_choices(case, *asked)
    return compare(_case(case), *asked)


def evaluate(case: Case | Source, schedule: object) -> Result:
    """A schedule from elsewhere, as a result.

    One that breaks a rule has the status `infeasible`, no cost, and each rule in its `diagnosis`.

    Args:
        case: A case, or what `load` takes.
        schedule: A table of 0 and 1, which is dispatched, or of MW, which is checked as it is.
    """
    from .solving.given.evaluate import judge

    return judge(_case(case), schedule).result


def repair(
    case: Case | Source,
    table: object,
    *,
    time_limit: float | None = None,
    threads: int | None = None,
) -> Result:
    """Make a commitment feasible by our repair, and dispatch it. The notes say what moved.

    The repair stops at the first feasible commitment and proves no bound. To improve on it as well,
    give the table to `solve` as `start_from`.

    Args:
        case: A case, or what `load` takes.
        table: A table of 0 and 1 or of MW, a result, or the file of either.
        time_limit: Seconds for the repair.
        threads: As for `solve`.

    Examples:
        >>> only_one = {"1": [0, 0, 0, 0], "2": [0, 0, 0, 0], "3": [1, 1, 1, 1]}
        >>> repair("wood-wollenberg", only_one).status
        'feasible'
    """
    from .solving.repair import repair

    options = Options.of({"time_limit": time_limit, "threads": threads})
    return repair(_case(case), table, options, _announce)


def check(case: Case | Split | Source, result: object) -> Check:
    """Test a schedule against every constraint, cost it exactly, and verify its bound.

    Args:
        case: A case, a split, or what `load` takes.
        result: A result, its dict or its file; or a table, as for `evaluate`. For a split, also a
            solved model, or values by the variables' names.
    """
    return verdict_on(_case_or_split(case), result).check


def result_from_model(model: "ConcreteModel", method: str = "model") -> Result:
    """The checked schedule of a solved model.

    Args:
        model: One that `build_model` made, with its solution loaded.
        method: The name that the result is to have.
    """
    from .harness.outside.pyomo_model import result_from_model

    return result_from_model(model, method)


def to_pypsa(result: Result, network: PypsaNetwork) -> PypsaNetwork:
    """A copy of a PyPSA network, with a result written in.

    Args:
        result: For the case that was read from `network`.
        network: It is left as it is.
    """
    from .formats.pypsa.write_back import with_result

    written: PypsaNetwork = with_result(network, result)
    return written


@overload
def paper(
    *,
    gap: float = ...,
    time_limit: float = ...,
    threads: int | None = ...,
    claims: Literal[False] = ...,
    subproblem: Literal["dp", "pyomo"] = ...,
) -> "PaperTable": ...
@overload
def paper(
    *, gap: float = ..., time_limit: float = ..., threads: int | None = ..., claims: Literal[True]
) -> "Claims": ...
@overload
def paper(
    *,
    gap: float = ...,
    time_limit: float = ...,
    threads: int | None = ...,
    claims: bool,
    subproblem: Literal["dp", "pyomo"] = ...,
) -> "PaperTable | Claims": ...
def paper(
    *,
    gap: float = 1e-4,
    time_limit: float = 90.0,
    threads: int | None = None,
    claims: bool = False,
    subproblem: Literal["dp", "pyomo"] = "dp",
) -> "PaperTable | Claims":
    """Recompute the paper's cost table.

    Args:
        gap: The gap to prove in each run.
        time_limit: Seconds for each run.
        threads: As for `solve`.
        claims: Test each of the paper's claims instead.
        subproblem: The solver for each unit's eq. 12 in the table's column for the paper's method.
    """
    from .harness.tables.claims import Claims
    from .harness.tables.paper import PaperTable

    options = Options.of(
        {"gap": gap, "time_limit": time_limit, "threads": threads, "subproblem": subproblem}
    )
    return (Claims if claims else PaperTable)(options, lambda _: _announce)


def study(
    plan: Source | Mapping[str, object],
    *,
    scheduler: str | None = None,
    retry_failed: bool = False,
    progress: Callable[[int, int], None] | None = None,
) -> "Study":
    """Run or resume a study.

    Args:
        plan: A TOML file, or a dict of the same shape.
        scheduler: The address of a Dask scheduler to run on.
        retry_failed: Repeat the runs that failed before.
        progress: Called with the number of runs done and the number in all.
    """
    from .harness.study.study import run_study

    source = plan if isinstance(plan, Mapping) else Path(plan)
    return run_study(source, scheduler, retry_failed, progress or (lambda done, total: None))


def build_model(
    case: Case | Source,
    *,
    gap: float = 1e-4,
    unit_constraints: Mapping[str, UnitConstraint] | UnitConstraint | None = None,
    line_limits: bool = True,
) -> "ConcreteModel":
    """The whole problem as a Pyomo model.

    Args:
        case: A case, or what `load` takes.
        gap: How far below the true curves the model's may lie, as a share of them.
        unit_constraints: As for `solve`.
        line_limits: Whether the model holds every line limit, or none.
    """
    from .harness.outside.pyomo_model import pyomo_model

    options = Options.of({"gap": gap, "unit_constraints": unit_constraints})
    return pyomo_model(_case(case), options, line_limits)


def iterate(
    case: Case | Split | Source, method: "str | Rule" = "alr", **options: Unpack[Keywords]
) -> Iterator["Iterate"]:
    """Go through a method such as `published`, one iteration at a time.

    Args:
        case: A case, a split, or what `load` takes.
        method: `published`, our variant `alr`, one of their rivals, or a `Rule` of your own.
        **options: As for `solve`.

    Examples:
        >>> [state.number for state in iterate("kazarlis-10", "lr", max_iterations=3)]
        [1, 2, 3]
    """
    from .solving.multipliers import iterate

    return iterate(_case_or_split(case), method, Options.of(options))


def solve_unit(
    case: Case | Source, unit: str, prices: ArrayLike, reserve_prices: ArrayLike = 0.0
) -> "UnitResponse":
    """One unit's best schedule at given prices: the subproblem. `plot.trellis` draws it.

    Args:
        case: A case, or what `load` takes.
        unit: The unit's name.
        prices: For energy in $/MWh: one for each period, or one for all.
        reserve_prices: The same, for the room that it leaves as reserve.

    Examples:
        >>> solve_unit("wood-wollenberg", "3", 10).value
        -2000.0
    """
    from .solving.one_unit import solve_unit

    return solve_unit(_case(case), unit, prices, reserve_prices)


def dual_value(case: Case | Source, multipliers: NamedMultipliers) -> float:
    """The dual function, which is a lower bound on every schedule's cost.

    Args:
        case: A case, or what `load` takes.
        multipliers: Such as {"balance": [20, 25]}, or a result's. The others are 0.
    """
    from .solving.multipliers import dual_value

    return dual_value(_case(case), multipliers)


def uplift(case: Case | Source, result: Result) -> "pd.DataFrame":
    """Each unit's lost opportunity in $, at fixed-commitment and at convex-hull prices.

    Args:
        case: A case, or what `load` takes.
        result: One with a schedule for that case.
    """
    from .solving.answers.settlement import uplift

    with _solved(case, result) as solved:
        return uplift(solved)


@contextlib.contextmanager
def _solved(case: Case | Source, result: object) -> Iterator["SolvedCase"]:
    from .models.solvers.highs import scheduler_released
    from .solving.answers.solved_case import SolvedCase

    with scheduler_released():
        yield SolvedCase(_case(case), result)


def settle(case: Case | Source, result: object, prices: object = "lmp") -> "Settlement":
    """What each unit and resource earns and spends, in $. The table's `totals` add the load's side.

    Args:
        case: A case, or what `load` takes.
        result: A result for that case, its file, or a table as for `evaluate`.
        prices: "lmp", "convex_hull" or "relaxed". Or your own in $/MWh: a number, a series, a
            table by period and bus, or a dict such as {"energy": table, "reserve": series}.

    Examples:
        >>> result = solve("wood-wollenberg")
        >>> round(float(settle("wood-wollenberg", result, prices=10).energy_revenue.sum()))
        21200
    """
    from .solving.answers.price_lists import price_list
    from .solving.answers.settlement import settle

    with _solved(case, result) as solved:
        return settle(solved, price_list(solved, prices))


def gap_sources(case: Case | Source, result: object) -> "pd.DataFrame":
    """Where the gap between a result's cost and the dual optimum comes from, in $.

    The table has a row for each period, and a column for each unit, resource and limit that adds to
    the gap, with the largest first. `plot.gap_sources` draws it.

    Args:
        case: A case, or what `load` takes.
        result: As for `settle`.
    """
    from .solving.answers.gap_sources import gap_sources
    from .solving.answers.price_lists import convex_hull_prices

    with _solved(case, result) as solved:
        return gap_sources(solved, convex_hull_prices(solved))


def emissions(case: Case | Source, result: object, quantity: str) -> "pd.DataFrame":
    """What each unit emits or burns in each period. With scenarios, the expected amount.

    Args:
        case: A case, or what `load` takes.
        result: As for `settle`.
        quantity: Any of the units' `rates`, such as "co2".
    """
    from .solving.answers.emissions import emissions

    with _solved(case, result) as solved:
        return emissions(solved, quantity)


def marginal_emissions(case: Case | Source, result: object, quantity: str) -> "pd.DataFrame":
    """What one more MWh of demand adds, by period and bus, with the commitment held fixed.

    Args:
        case: A case, or what `load` takes.
        result: As for `settle`.
        quantity: Any of the units' `rates`, such as "co2".
    """
    from .solving.answers.emissions import marginal_emissions

    with _solved(case, result) as solved:
        return marginal_emissions(solved, quantity)


def frontier(
    case: Case | Source,
    quantity: str,
    points: int = 5,
    method: "str | Rule" = "hybrid",
    **options: Unpack[Keywords],
) -> "Frontier":
    """The least cost under each of a row of caps, from the cleanest schedule to the cheapest.

    Args:
        case: A case, or what `load` takes.
        quantity: Any of the units' `rates`, such as "co2".
        points: How many, with both ends.
        method: As for `solve`.
        **options: As for `solve`, for each point. The time limit is 60 s by default.
    """
    from .solving.answers.frontier import frontier

    return frontier(_case(case), quantity, points, method, Options.of(options), lambda _: _announce)


def why(
    case: Case | Source,
    result: object,
    unit: str,
    period: int,
    *,
    method: "str | Rule" = "hybrid",
    **options: Unpack[Keywords],
) -> "Why":
    """What it would cost to reverse one decision of a result, and what stands in the way.

    Args:
        case: A case, or what `load` takes.
        result: As for `settle`.
        unit: The unit's name.
        period: Counted from 1.
        method: As for `solve`.
        **options: As for `solve`. By default the gap is 0.01%, and the time limit 60 s.
    """
    from .solving.answers.why import why

    with _solved(case, result) as solved:
        return why(solved, unit, period, method, Options.of(options), _announce)
