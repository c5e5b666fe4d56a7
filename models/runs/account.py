"""What the stages say of a run, beside the figures that the run keeps itself."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Generic

from typing_extensions import TypeVar

from ..common.arrays import BusPrices
from .base_run import BaseRun, Record
from .details import Details
from .faults import reported
from .run import Run

SomeRun = TypeVar("SomeRun", bound=BaseRun, default=Run, covariant=True)


@dataclass
class Account(Generic[SomeRun]):
    run: SomeRun
    details: Details = field(default_factory=lambda: Details())
    iterations: int = 0
    multipliers: dict[str, Any] = field(default_factory=dict)
    hull_prices: BusPrices | None = None
    dual_proof: Callable[[], Record] | None = None  # it brackets the plain dual's optimum
    expects_prices: bool = True
    is_infeasible: bool = False
    has_solver_error: bool = False
    findings: list[Record] = field(default_factory=list)  # why it is infeasible

    def record_fault(self, error: Exception, stage: str) -> None:
        note, self.details["traceback"] = reported(error, stage)
        self.run.notes.insert(0, note)

    @property
    def has_fault(self) -> bool:
        return "traceback" in self.details
