"""What a solve gives: the `ucgap-result/1` format, and DataFrames of it."""

from typing import TYPE_CHECKING, Any, Literal

from pydantic import BaseModel, ConfigDict, FiniteFloat, TypeAdapter, model_validator

from ..case.case import Case
from ..common.display import html_table, money, percent
from ..common.frames import by_period

if TYPE_CHECKING:
    import pandas as pd

RESULT_FORMAT = "ucgap-result/1"
RUN_FORMAT = "ucgap-run/1"
Status = Literal["optimal", "feasible", "infeasible", "no_schedule", "failed"]
SeriesByName = dict[str, list[FiniteFloat]]

# The stages in which a method works alone, before anything polishes its answer.
_OWN_STAGES = ("iteration", "priority list")


_TABLES = TypeAdapter(dict[str, SeriesByName | None], config=ConfigDict(coerce_numbers_to_str=True))


def resource_tables() -> list[str]:
    return list(dict.fromkeys(q for kind in Case.resource_kinds() for q in kind.quantities))


def status_text(status: str, asked_gap: float | None) -> str:
    is_proven = status == "optimal" and asked_gap is not None
    return f"{status} (proven within {100 * (asked_gap or 0):g}%)" if is_proven else status


class Stage(BaseModel):
    """The best cost and bound when a stage ended, and what the stage itself spent."""

    model_config = ConfigDict(frozen=True)

    stage: str
    cost: FiniteFloat | None = None
    lower_bound: FiniteFloat | None = None
    seconds: FiniteFloat = 0.0
    sweeps: int = 0
    dispatches: int = 0


class ShadowPrice(BaseModel):
    model_config = ConfigDict(frozen=True, coerce_numbers_to_str=True)

    kind: str
    name: str
    period: int | None = None
    price: FiniteFloat
    is_unique: bool | None = None


class ResultData(BaseModel):
    """The fields of a result file. docs/formats.md gives their meanings."""

    model_config = ConfigDict(frozen=True, extra="allow", coerce_numbers_to_str=True)

    method: str = "unknown"
    status: Status = "feasible"
    cost: FiniteFloat | None = None
    lower_bound: FiniteFloat | None = None
    gap: FiniteFloat | None = None
    proof_bound: FiniteFloat | None = None
    bound_solver: str | None = None
    seconds: FiniteFloat | None = None
    iterations: int | None = None
    stopped_by: str | None = None
    notes: list[str] = []
    stages: list[Stage] = []
    diagnosis: list[dict[str, Any]] = []
    details: dict[str, Any] = {}
    commitment: dict[str, list[Literal[0, 1]]] | None = None
    output_mw: SeriesByName | None = None
    reserve_held_mw: dict[str, SeriesByName] | None = None
    reserve_prices: SeriesByName | None = None
    scenarios: dict[str, dict[str, Any]] | None = None
    shortfalls: list[dict[str, Any]] = []
    prices: SeriesByName | None = None
    shadow_prices: list[ShadowPrice] = []
    convex_hull_prices: SeriesByName | None = None
    emissions: SeriesByName | None = None
    multipliers: dict[str, dict[str, Any]] | None = None
    proof: Any = None  # its layout is the verifier's to judge
    flow_mw: SeriesByName | None = None
    history: list[dict[str, Any]] | None = []
    options: dict[str, Any] | None = {}
    case_name: str | None = None
    case_hash: str | None = None
    versions: dict[str, str] | None = {}

    @model_validator(mode="before")
    @classmethod
    def _with_every_table(cls, fields: dict[str, Any]) -> dict[str, Any]:
        """Each kind of resource brings its own."""
        tables = {name: fields.get(name) for name in resource_tables()}
        return fields | _TABLES.validate_python(tables)


class Result:
    """One method's answer. Tables have a row for each period, counted from 1.

    Attributes:
        status: `optimal` once the asked gap is proven, `feasible`, `infeasible`, `no_schedule` or
            `failed`.
        cost: The exact cost of its checked schedule.
        lower_bound: No schedule costs less. `proof` gives `proof_bound`, and any rest stands on
            the word of `bound_solver`.
        gap: (cost − lower_bound) / |cost|.
        own_cost: With `own_bound`, what an iteration earned before any polishing.
        notes: A sentence on every limit hit, repair made and option ignored.
        multipliers: Those of the best plain dual value, by kind and name.
    """

    _figure = staticmethod(money)

    def __init__(self, data: ResultData) -> None:
        self._data = data
        self.method = data.method
        self.status = data.status
        self.cost = data.cost
        self.lower_bound = data.lower_bound
        self.gap = data.gap
        self.seconds = data.seconds
        self.iterations = data.iterations
        self.stopped_by = data.stopped_by
        self.notes = data.notes
        self.diagnosis = data.diagnosis
        self.details = data.details
        self.multipliers = data.multipliers or {}
        self.proof: dict[str, Any] | None = data.proof
        self.proof_bound = data.proof_bound
        self.bound_solver = data.bound_solver
        self.options = data.options or {}
        self.versions = data.versions or {}
        self.case_name = data.case_name
        self.case_hash = data.case_hash
        own = next((stage for stage in data.stages[:1] if stage.stage in _OWN_STAGES), None)
        self.has_own_figures = own is not None and data.status != "infeasible"
        self.own_cost, self.own_bound = (own.cost, own.lower_bound) if own else (None, None)

    def to_dict(self) -> dict[str, Any]:
        """The result in the structure of its JSON format."""
        return {"format": RESULT_FORMAT, **self._data.model_dump()}

    @property
    def has_schedule(self) -> bool:
        """False where the case is infeasible, or none was found."""
        return bool(self._data.commitment)

    @property
    def commitment(self) -> "pd.DataFrame":
        """0 or 1, by unit."""
        return by_period(self._data.commitment)

    @property
    def output_mw(self) -> "pd.DataFrame":
        """What each unit and plant makes."""
        return by_period(self._data.output_mw)

    def __getattr__(self, name: str) -> "pd.DataFrame":
        """A resource's table, such as `stored_mwh`."""
        if name not in resource_tables():
            raise AttributeError(f"a Result has no '{name}'")
        return by_period(getattr(self._data, name))

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *resource_tables()]

    @property
    def reserve_held_mw(self) -> dict[str, "pd.DataFrame"]:
        """For each reserve product, what each unit holds."""
        return {name: by_period(held) for name, held in (self._data.reserve_held_mw or {}).items()}

    @property
    def reserve_prices(self) -> "pd.DataFrame":
        """$/MWh by reserve product, with the commitment held fixed."""
        return by_period(self._data.reserve_prices)

    @property
    def scenarios(self) -> dict[str, "Result"]:
        """Each scenario's dispatch of the one commitment, as a result for `case.scenario(name)`."""
        shared = {"method": self.method, "commitment": self._data.commitment}
        return {
            name: Result(
                ResultData.model_validate(shared | own | {"case_name": f"{self.case_name}, {name}"})
            )
            for name, own in (self._data.scenarios or {}).items()
        }

    @property
    def prices(self) -> "pd.DataFrame":
        """The LMPs: $/MWh by bus, with the commitment held fixed."""
        return by_period(self._data.prices)

    @property
    def shadow_prices(self) -> "pd.DataFrame":
        """What easing each binding limit by one unit saves, with the commitment held fixed.

        A cap or a total has no period. `is_unique` is missing where that was not tested. With
        scenarios, a first column says in which one the limit binds.
        """
        import pandas as pd

        columns = ["scenario"] * bool(self._data.scenarios) + list(ShadowPrice.model_fields)
        records = [
            {"scenario": name, **row.model_dump()}
            for name, own in (self.scenarios or {"": self}).items()
            for row in data_of(own).shadow_prices
        ]
        table = pd.DataFrame(records, columns=columns)
        return table.astype({"period": "Int64", "price": float, "is_unique": "boolean"})

    @property
    def emissions(self) -> "pd.DataFrame":
        """What all units emit or burn, by the quantities of their `rates`.

        With scenarios, it is the expected amount.
        """
        expected = by_period(self._data.emissions)
        for own in (self._data.scenarios or {}).values():
            share = own["probability"] * by_period(own.get("emissions"))
            expected = expected.add(share, fill_value=0) if len(expected) else share
        return expected

    @property
    def convex_hull_prices(self) -> "pd.DataFrame":
        """$/MWh by bus, from the multipliers that solve the dual. Empty for `milp`."""
        return by_period(self._data.convex_hull_prices)

    @property
    def flow_mw(self) -> "pd.DataFrame":
        """By line, with all lines in."""
        return by_period(self._data.flow_mw)

    @property
    def shortfalls(self) -> "pd.DataFrame":
        """Each shortfall that the schedule paid for."""
        import pandas as pd

        return pd.DataFrame(
            self._data.shortfalls, columns=["kind", "where", "period", "mw", "cost"]
        )

    @property
    def stages(self) -> "pd.DataFrame":
        """What each stage had earned when it ended, and what it spent."""
        import pandas as pd

        records = [stage.model_dump() for stage in self._data.stages]
        table = pd.DataFrame(records, columns=list(Stage.model_fields))
        return table.astype({"cost": float, "lower_bound": float})

    @property
    def history(self) -> "pd.DataFrame":
        """The best bound and cost, recorded after each iteration or other piece of work."""
        import pandas as pd

        numbers = ["seconds", "lower_bound", "cost", "gap"]
        table = pd.DataFrame(
            self._data.history or {c: [] for c in ("iteration", "stage", *numbers)}
        )
        return table.astype({column: float for column in numbers if column in table})

    def summary(self) -> dict[str, str]:
        """The headline figures, as text."""
        stop = f" (stopped by the {self.stopped_by.replace('_', ' ')})" if self.stopped_by else ""
        own = {
            "own cost ($)": self._figure(self.own_cost, "none"),
            "own bound ($)": self._figure(self.own_bound),
        }
        return {
            "status": status_text(self.status, self.options.get("gap")) + stop,
            **(own if self.has_own_figures else {}),
            "cost ($)": self._figure(self.cost),
            "lower bound ($)": self._figure(self.lower_bound),
            "proven gap": percent(self.gap),
            "iterations": "-" if self.iterations is None else str(self.iterations),
            "seconds": "-" if self.seconds is None else f"{self.seconds:.1f}",
        }

    def _shown_summary(self) -> dict[str, str]:
        """The summary, with the figures that later stages made labelled as theirs."""
        later = {stage.stage for stage in self._data.stages[1:]} if self.has_own_figures else set()
        labels = {}
        if later & {"repair", "improvement", "fallback"}:
            labels["cost ($)"] = f"{'polished' if 'improvement' in later else 'repaired'} cost ($)"
        if "bound" in later:
            labels["lower bound ($)"] = "polished bound ($)"
        shown = {labels.get(name, name): text for name, text in self.summary().items()}
        return shown | ({} if self.lower_bound is None else {"bound stands on": self._grounds()})

    def _grounds(self) -> str:
        if self.bound_solver is None:
            return "a proof, which ucgap check verifies" if self.proof else "its own claim"
        word = f"the word of {self.bound_solver}"
        return (
            word
            if self.proof_bound is None
            else f"a proof to {self._figure(self.proof_bound)}, then {word}"
        )

    def __repr__(self) -> str:
        return (
            f"<Result of {self.method}: {self.status}, cost "
            f"{self._figure(self.cost)}, gap {percent(self.gap)}>"
        )

    def _repr_html_(self) -> str:
        title = f"{self.method} on {self.case_name}"
        return html_table(title, self._shown_summary().items(), self.notes)


# These two are functions and not methods, so that they stay out of the public interface.
def data_of(result: Result) -> ResultData:
    return result._data  # noqa: SLF001


def changed(result: Result, **fields: Any) -> Result:
    return type(result)(data_of(result).model_copy(update=fields))
