"""Each claim of the paper and of the authors' reply, tested across what the paper leaves open."""

from collections.abc import Callable, Iterator, Mapping
from itertools import chain, pairwise
from typing import TYPE_CHECKING, Any, NamedTuple

from ...decomposition.rules.open_choices import STIFFNESS
from ...formats.tables.sheet import Grid
from ...models.builtin import builtin_case
from ...models.case.case import Case
from ...models.common.display import money
from ...models.common.errors import InputError
from ...models.runs.checking import standing_of
from ...models.runs.options import Options
from ...models.runs.result import Result
from ...solving.solve import solve
from .contradictions import Answer, Contradiction, contradictions_among, in_words, went_wrong
from .open_choices import RESERVES, STARTS, STIFFNESSES, TOLERANCES, trials, with_reserve
from .paper_runs import AFTERWARDS, BOTH, PRINTED, PRINTED_PENALTY, SINGLE, keeping_on
from .side_by_side import ProgressFor
from .tabular import Tabular

if TYPE_CHECKING:
    import pandas as pd

REPRODUCED, NOT_REPRODUCED, REFUTED = VERDICTS = "reproduced", "not reproduced", "refuted"
# A printed cost stands if it is as near the optimum as a good heuristic gets.
_NEAR = 0.01
_MOST_STEPS = 60  # twice the most that the authors report
# Table 1's combustion turbines, and its cycling units at buses 1 and 7.
_TURBINES = {"1": ("U6", "U7"), "2": ("U8", "U9")}
_CYCLING = {"1": ("U10", "U11"), "7": ("U14", "U15", "U16")}


class Claim(NamedTuple):
    claim: str
    printed: str
    ours: str
    verdict: str
    reproduced_in: int = 0
    settings_tried: int = 0
    grounds: str = ""  # the settings that reproduce it, or the proof that refutes it


def _across(claim: str, printed: str, found: Mapping[str, tuple[bool, str]]) -> Claim:
    """`found` has, best first, whether each setting shows the claim, and our figure."""
    showing = [setting for setting, (shows, _) in found.items() if shows]
    setting = (showing or list(found))[0]
    verdict, grounds = (REPRODUCED, "With") if showing else (NOT_REPRODUCED, "Our figure is with")
    return Claim(
        claim,
        printed,
        found[setting][1],
        verdict,
        len(showing),
        len(found),
        f"{grounds} {setting}.",
    )


def _hours_on(result: Result, units: tuple[str, ...]) -> int:
    on = result.to_dict()["commitment"] or {}
    return sum(sum(on.get(name, ())) for name in units)


class Claims(Tabular):
    """`table` has each claim's verdict, and `grid` each run of the method as published."""

    title = "The claims of Wang, Shahidehpour, Kirschen, Mokhtari and Irisarri (1994), tested"

    def __init__(self, options: Options, progress: ProgressFor) -> None:
        if options.subproblem != "dp":
            raise InputError("option subproblem: the claims are tested with dp alone")
        self._options = options
        self._progress = progress
        self.interrupted = False
        self._claims: list[Claim] = []
        self._grid: list[dict[str, Any]] = []
        self._solved: dict[tuple[str, float, str], Result] = {}
        self._results: list[Result] = []
        try:
            for claims in (self._costs, self._order, self._turbines, self._cap, self._iterations):
                self._claims += claims()
        except KeyboardInterrupt:
            self.interrupted = True

    def _solve(self, case: Case, method: str, **own: Any) -> Result:
        result = solve(
            case, method, self._options.overridden(own), self._progress(f"{case.name}: {method}")
        )
        if result.stopped_by == "interrupt":
            raise KeyboardInterrupt
        self._results.append(result)
        return result

    def _run(self, run: str, reserve: float, lines: str = "paper-lines") -> Result:
        if (key := (run, reserve, "paper-single-node" if run == SINGLE else lines)) in self._solved:
            return self._solved[key]
        case = with_reserve(key[2], reserve)
        if run == AFTERWARDS and (single := self._run(SINGLE, reserve)).has_schedule:
            case = keeping_on(case, single)
        # Under congestion the costs lie far apart, and a fine gap would take long.
        is_rough = run == BOTH and lines == "paper-congested"
        self._solved[key] = self._solve(case, "branch", gap=max(self._options.gap, 1e-3 * is_rough))
        return self._solved[key]

    def _by_reserve(self, test: Callable[[float], tuple[bool, str]]) -> dict[str, tuple[bool, str]]:
        return {f"a reserve of {share:.0%}": test(share) for share in reversed(RESERVES)}

    def _costs(self) -> Iterator[Claim]:
        for run, printed in PRINTED.items():
            case = builtin_case("paper-single-node" if run == SINGLE else "paper-lines")
            units = [unit | {"must_run": True} for unit in case.to_dict()["units"]]
            all_on = self._solve(case.with_fields(units=units), "priority", polish=False).cost

            def is_near(reserve: float, run: str = run) -> tuple[bool, str]:
                low = (best := self._run(run, reserve)).lower_bound
                high = best.cost
                return bool(low and high and low <= PRINTED[run] <= (1 + _NEAR) * high), money(high)

            claim = _across(f"The cost, {run}", money(printed), self._by_reserve(is_near))
            if all_on and (1 + _NEAR) * all_on < printed:
                proof = (
                    "A checked schedule with all units on all day, which holds the most reserve "
                    f"that the fleet can, costs {money(all_on)}."
                )
                claim = claim._replace(verdict=REFUTED, grounds=proof)
            yield claim

    def _order(self) -> Iterator[Claim]:
        def rises(reserve: float, lines: str) -> tuple[bool, str]:
            """A rise counts only where the dearer run's bound is above the other's cost."""
            runs = [self._run(run, reserve, lines) for run in PRINTED]
            is_dearer = [(b.lower_bound or 0) > (a.cost or float("inf")) for a, b in pairwise(runs)]
            signs = [" < " if rise else " ≈ " for rise in is_dearer]
            costs = [f"{run.cost or 0:,.0f}" for run in runs]
            return all(is_dearer), "".join(chain(*zip(costs, [*signs, ""], strict=True)))

        printed = " < ".join(f"{cost:,.0f}" for cost in PRINTED.values())
        yield _across(
            "Each run costs more than the last",
            printed,
            self._by_reserve(lambda share: rises(share, "paper-lines")),
        )
        ours = {
            f"a reserve of {RESERVES[-1]:.0%}, and limits that are ours": rises(
                RESERVES[-1], "paper-congested"
            )
        }
        yield _across("The same, with the five lines at 175 MW", "-", ours)

    def _turbines(self) -> Iterator[Claim]:
        def added(run: str, reserve: float, units: tuple[str, ...]) -> int:
            return _hours_on(self._run(run, reserve), units) - _hours_on(
                self._run(SINGLE, reserve), units
            )

        def needs_none(reserve: float) -> tuple[bool, str]:
            single = self._run(SINGLE, reserve)
            hours = _hours_on(single, (*_TURBINES["1"], *_TURBINES["2"]))
            return single.has_schedule and hours == 0, f"{hours} unit-hours"

        def calls_on_cycling(reserve: float) -> tuple[bool, str]:
            more = [added(BOTH, reserve, units) for units in _CYCLING.values()]
            return min(more) > 0, f"{more[0]:+} and {more[1]:+} unit-hours"

        def starts_turbines(reserve: float) -> tuple[bool, str]:
            more = added(AFTERWARDS, reserve, _TURBINES["1"])
            return more > 0, f"{more:+} unit-hours"

        for claim, printed, test in (
            ("A single node needs no combustion turbine", "0 unit-hours", needs_none),
            ("Lines call on cycling units at buses 1 and 7", "more at both", calls_on_cycling),
            ("Lines in dispatch only start turbines at bus 1", "more", starts_turbines),
        ):
            yield _across(claim, printed, self._by_reserve(test))

    def _cap(self) -> Iterator[Claim]:
        """The least emission is a unit commitment of its own, with the rates for costs."""
        capped = builtin_case("paper-printed-cap")
        (cap,) = capped.caps
        units = capped.to_dict()["units"]
        units = [unit | {"cost": unit["rates"][cap.quantity], "startup_cost": 0} for unit in units]
        least = capped.without_network().with_fields(units=units, caps=[], reserve_mw=None)
        bound = standing_of(least, self._solve(least, "bundle", gap=0.01), None).verified_bound or 0
        proof = (
            "A verified bound: with no reserve and no lines, every schedule emits at least "
            f"{bound:,.0f}."
        )
        verdict, grounds = (REFUTED, proof) if bound > (cap.max or 0) else (NOT_REPRODUCED, "")
        yield Claim(
            "The emission cap can be met",
            f"{cap.max:,.0f}",
            f"at least {bound:,.0f}",
            verdict,
            grounds=grounds,
        )

    def _iterations(self) -> Iterator[Claim]:
        for claim, case, penalty, printed in (
            (f"Iterations at c = {PRINTED_PENALTY}", "paper-single-node", PRINTED_PENALTY, 5),
            ("Iterations at c = 0.006", "paper-single-node", 0.006, 17),
            ("Iterations with lines", "paper-lines", PRINTED_PENALTY, 18),
            ("Iterations with the emission cap", "paper-co2", PRINTED_PENALTY, 29),
            ("No convergence without the penalty", "paper-single-node", None, 100),
        ):
            self._progress(claim)
            most = _MOST_STEPS if penalty else printed
            tried = sorted(trials(case, penalty, most), key=lambda t: t.steps or most + 1)
            self._grid += [{"claim": claim, "printed": printed} | t._asdict() for t in tried]
            found = {
                f"{t}{', under a cap that is ours' * (case == 'paper-co2')}": (
                    (t.steps is not None and t.steps <= printed) == bool(penalty),
                    str(t.steps or f"none in {most}"),
                )
                for t in tried
            }
            yield _across(claim, str(printed) if penalty else f"none in {printed}", found)

    @property
    def grid(self) -> "pd.DataFrame":
        """The iterations to each tolerance, by claim, reserve, start and 1/ε in units of c N."""
        import pandas as pd

        return pd.DataFrame(self._grid)

    def _records(self) -> list[dict[str, Any]]:
        return [claim._asdict() for claim in self._claims]

    def _shown(self) -> Grid:
        def verdict(claim: Claim) -> str:
            return claim.verdict + f" in {claim.reproduced_in} of {claim.settings_tried}" * (
                claim.verdict == REPRODUCED
            )

        rows = ([claim.claim, verdict(claim), claim.printed, claim.ours] for claim in self._claims)
        return [["claim", "verdict", "paper reports", "we find"], *rows]

    @property
    def contradictions(self) -> list[Contradiction]:
        return contradictions_among([Answer(result.method, result) for result in self._results])

    @property
    def _has_gone_wrong(self) -> bool:
        return any(map(went_wrong, self._results))

    @property
    def _verdict(self) -> str:
        verdicts = [claim.verdict for claim in self._claims]
        counts = [f"{verdict}: {verdicts.count(verdict)}" for verdict in VERDICTS]
        return (
            f"Of {len(verdicts)} claims{', before the interrupt' * self.interrupted}, "
            f"{'; '.join(counts)}."
        )

    @property
    def notes(self) -> list[str]:
        def listed(values: tuple[float, ...], scale: float = 1) -> str:
            return ", ".join(f"{scale * value:g}" for value in values)

        was_stopped = any(result.stopped_by for result in self._results)
        return [
            "Not reproduced means that our settings did not show it, though others might. Refuted "
            f"needs a proof. A cost stands if it is within {_NEAR:.0%} above the optimum, and a "
            "rise if a bound proves it.",
            f"What the paper leaves open was tried at reserves of {listed(RESERVES, 100)}%, 1/ε of "
            f"{listed(STIFFNESSES)} times cN, tolerances of {listed(TOLERANCES, 100)}%, and "
            f"prices from {' or '.join(STARTS)}. "
            "Iterations are counted until every constraint is met within the tolerance. That "
            "counts only if the violation stays within it afterwards, or if the commitment can be "
            f"dispatched. The default of the method published is {STIFFNESS:g} cN.",
            *(
                f"{claim.claim}: {claim.grounds}"
                for claim in self._claims
                if claim.verdict != NOT_REPRODUCED
            ),
            *["A run stopped at its time limit, so a claim may have been missed."] * was_stopped,
        ]

    def to_html(self) -> str:
        from ..report.page import page

        first = in_words(self.contradictions)
        return page(self.title, first, self._verdict, self.notes, [self._shown()], [], {})
