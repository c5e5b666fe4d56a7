"""The paper's cost table as people read it: two grids, and what each column and row means."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from ...decomposition.rules.open_choices import STIFFNESS
from ...formats.tables.sheet import Grid
from ...models.common.display import counted, money
from ...models.runs.result import Result
from .paper_runs import (
    AFTERWARDS,
    AS_PRINTED,
    BOTH,
    CONGESTED,
    METHODS,
    PRINTED,
    PUBLISHED,
    SINGLE,
    PaperRun,
    PaperRuns,
)

_REPAIRED = "†"
_STOPPED = "*"


class Part(NamedTuple):
    """A table, and the lines that explain it."""

    title: str
    grid: Grid
    legend: list[str]


def their_part(rows: Sequence[PaperRun]) -> Part:
    rows = [row for row in rows if row.system == AS_PRINTED]
    grid: Grid = [
        ["run", "paper reports", "proven optimum", "MILP", "paper's method", "duality gap"]
    ]
    for row in rows:
        grid.append([row.run, f"{PRINTED[row.run]:,.0f}", *_shared_cells(row)])
    legend = [
        "Paper reports: the costs in its Section 5. They cannot come from the data that it prints: "
        "running every unit all day is cheaper. It gives no reserve; we take 5% of demand.",
        "Proven optimum: the cheapest schedule that any method here finds for those data. A lower "
        f"bound from the method branch shows that none is more than {_widest_gap(rows)} cheaper.",
        "MILP: the same problem as one mixed-integer program, solved by HiGHS as a cross-check. It "
        "stops at the asked gap, and so may be a few dollars dearer.",
        *_on_the_published_method(rows),
        "Duality gap: how far the optimum lies above the best lower bound that prices alone can "
        "give. Those prices are the multipliers of the paper's eq. 9. Where two figures stand, the "
        "gap is known only to lie between them.",
        "Lines in dispatch only: every unit-hour of the optimal single-node schedule stays on, and "
        "others may be added to meet the line limits. That leaves every method little to decide, "
        "so the paper's method does better here, and the duality gap is smaller. To compare the "
        "runs with each other, read the optimum.",
        *_on_marks(rows, ("milp", "branch", PUBLISHED)),
    ]
    return Part("The paper's three runs: the cost of the day, in $", grid, legend)


def our_part(rows: Sequence[PaperRun]) -> Part:
    grid: Grid = [
        ["run", "optimum", "MILP", "paper's method", "duality gap", "our alr", "polished"]
    ]
    for row in rows:
        name = row.run.replace("lines", "congested,") if row.system == CONGESTED else row.run
        alr = row.result("alr")
        ours = ["-", "-"]
        if alr is not None:
            own = "none" if alr.own_cost is None else _dollars(alr, alr.own_cost)
            ours = [own, _dollars(alr, alr.cost)]
        grid.append([name, *_shared_cells(row), *ours])
    legend = [
        "Congested: the paper limits five lines to 350 MW, which never binds. Here it is 175.",
        "CO2 cap: the run with lines in commitment, under a cap that binds. Its emission rates by "
        "fuel are illustrative.",
        f"Optimum: proven as above, to {_widest_gap(rows)}.",
        "Our alr: our variant of the paper's augmented Lagrangian relaxation, by itself. Its "
        "penalty grows, and its units answer a few at a time, so that each sees what the others "
        "have just done.",
        "Polished: the schedule of our alr after a local search.",
        *_on_marks(rows, METHODS),
    ]
    return Part("With three runs of our own, and our variant of the method", grid, legend)


def _shared_cells(row: PaperRun) -> list[str]:
    optimum = _dollars(row.result("branch"), row.comparison.optimum[1])
    milp = row.result("milp")
    return [
        optimum,
        _dollars(milp, milp.cost if milp else None),
        _published_cell(row),
        _duality_gap_cell(row),
    ]


def _dollars(result: Result | None, value: float | None) -> str:
    figure = "-" if value is None else f"{value:,.0f}"
    return figure + _STOPPED * bool(result and result.stopped_by)


def _published_cell(row: PaperRun) -> str:
    result = row.result(PUBLISHED)
    optimum = row.comparison.optimum[1]
    if result is None or result.cost is None or optimum is None:
        return _dollars(result, None)
    mark = _REPAIRED * (result.own_cost is None)
    return f"{mark}{_dollars(result, result.cost)} ({result.cost / optimum - 1:+.2%})"


def _duality_gap_cell(row: PaperRun) -> str:
    if (gap := row.comparison.duality_gap) is None:
        return "-"
    least, most = (f"{100 * share:.2f}" for share in gap)
    return f"{most}%" if least == most else f"{least}-{most}%"


def _widest_gap(rows: Sequence[PaperRun]) -> str:
    gaps = [own.gap for row in rows if (own := row.result("branch")) and own.gap is not None]
    return f"{100 * max(gaps):.2g}%" if gaps and max(gaps) > 1e-6 else "0.0001%"


def _on_the_published_method(rows: Sequence[PaperRun]) -> Iterator[str]:
    results = [result for row in rows if (result := row.result(PUBLISHED))]
    if not results or "epsilon" not in (details := results[0].details):
        return
    is_in_pyomo = results[0].options["subproblem"] == "pyomo"
    solver = "as a Pyomo model" if is_in_pyomo else "by dynamic programming"
    yield (
        f"Paper's method: its Steps 1 to 4 with the authors' c = {details['first_penalty']:g}, and "
        "in brackets how far that ends above the optimum. The cost is that of the cheapest "
        "commitment of any iteration, dispatched by the paper's LP (eqs. 13-18) in Pyomo. The "
        f"paper gives no ε, so we take 1/ε = {STIFFNESS:g} cN, for N units. Each unit's subproblem "
        f"(eq. 12) is solved {solver}. We make two changes to it. We correct the sign of its "
        "penalty. And we let it choose the output as well as the commitment, because outputs that "
        "follow from the price alone find no schedule."
    )


def _on_marks(rows: Sequence[PaperRun], methods: Sequence[str]) -> Iterator[str]:
    published = [result for row in rows if (result := row.result(PUBLISHED))]
    if any(result.cost is not None and result.own_cost is None for result in published):
        yield (
            f"{_REPAIRED} After our repair: no commitment of the paper's method could be "
            "dispatched as it stood, so a local search switched units until one could."
        )
    results = [result for row in rows for method in methods if (result := row.result(method))]
    if any(result.stopped_by for result in results):
        yield f"{_STOPPED} Stopped by its time limit or an interrupt; this is its best until then."


def _best(runs: PaperRuns, system: str, run: str) -> float | None:
    rows = (row for row in runs.rows if (row.system, row.run) == (system, run))
    return next((row.comparison.optimum[1] for row in rows), None)


def verdict(runs: PaperRuns) -> str:
    single = _best(runs, AS_PRINTED, SINGLE)
    if single is None or runs.interrupted:
        return "The runs were stopped before they could be compared."

    def within(method: str, cost_of: Callable[[Result], float | None]) -> str:
        excess = [
            cost / optimum - 1
            for row in runs.rows
            if (result := row.result(method))
            and (cost := cost_of(result))
            and (optimum := row.comparison.optimum[1])
        ]
        if not excess:
            return "finds no schedule"
        where = f"{len(excess)} of the {len(runs.rows)} runs, and has no schedule in the rest"
        if len(excess) == len(runs.rows):
            where = "every run"
        return f"comes within {max(excess):.2%} of the optimum in {where}"

    return (
        f"The single-node cost that the paper reports is {PRINTED[SINGLE] / single - 1:.1%} above "
        "the optimum of its own data. By itself, its method "
        f"{within(PUBLISHED, lambda result: result.own_cost)}. By itself, our variant "
        f"{within('alr', lambda result: result.own_cost)}. After polishing, our variant "
        f"{within('alr', lambda result: result.cost)}."
    )


def findings(runs: PaperRuns) -> Iterator[str]:
    if runs.all_on and runs.all_on.cost:
        yield (
            "The reported costs cannot come from the paper's data: running all 26 units all day "
            f"costs ${money(runs.all_on.cost)}, less than its cheapest figure."
        )
    single = _best(runs, AS_PRINTED, SINGLE)
    lines = _best(runs, AS_PRINTED, BOTH)
    inside = _best(runs, CONGESTED, BOTH)
    afterwards = _best(runs, CONGESTED, AFTERWARDS)
    if single and lines and inside and afterwards:
        yield (
            f"With the paper's limits the lines add only {lines / single - 1:.2%}, all through the "
            "line from bus 7 to 8. Its conclusion, that lines belong in the commitment, shows in "
            f"the optima of the congested runs: the lines add {inside / single - 1:.2%} in the "
            f"commitment, and {afterwards / single - 1:.2%} if the single-node commitment is "
            "mended afterwards."
        )
    if runs.printed_cap and runs.printed_cap.notes:
        said = " ".join(runs.printed_cap.notes)
        yield (
            f"With the emission cap as the paper words it, {said[0].lower()}{said[1:]} "
            "That is why the last run has rates of our own."
        )
    words = Counter(row.bound_is(method) for row in runs.rows for method in METHODS)
    optima = sum(row.bound_is("branch") == "verified" for row in runs.rows)
    on_the_solvers_word = counted(words["solver's"], "bound")
    yield (
        "Every cost of ours is that of a schedule that passed an independent check. Independent "
        f"code also derived {counted(words['verified'], 'lower bound')} again, among them those "
        f"that prove {optima} of the {len(runs.rows)} optima. For {on_the_solvers_word} of the "
        "MILP, we have only the word of HiGHS."
        + f" {words['false']} are FALSE."
        * bool(words["false"])
    )
