"""The options of a solve, as keywords that an editor shows and a type checker holds."""

import os
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, TypedDict

from numpy.typing import ArrayLike

from .models.case.case import Case
from .models.case.components import Unit

if TYPE_CHECKING:
    from .decomposition.dual.iterate import Iterate

UnitConstraint = Callable[[Any, Unit], object]
NamedMultipliers = Mapping[str, ArrayLike | Sequence[float] | Mapping[str, ArrayLike]]


class Keywords(TypedDict, total=False):
    """None stands for the default. An option that a method has no use for is named in its notes."""

    gap: float | str | None
    """The gap to prove, as a fraction or as "0.1%". 0.001 by default."""
    time_limit: float | None
    """Seconds for the whole method. None by default."""
    threads: int | None
    """For the subproblems and the MILP solver. The cores, up to 8, by default."""
    solver: str | None
    """For `milp` and `hybrid`: any MILP solver that Pyomo drives. "highs" by default."""
    window_h: float | None
    """Roll a window of so many hours through the horizon."""
    step_h: float | None
    """The hours that are kept of each window. Half of it by default."""
    resume: str | os.PathLike[str] | None
    """The folder in which a rolling run keeps its finished windows."""
    unit_constraints: Mapping[str, UnitConstraint] | UnitConstraint | None
    """A function that adds to a unit's Pyomo block: by unit name, or one for all."""
    subproblem: Literal["dp", "pyomo"] | None
    """The solver for each unit: the compiled dynamic program, or its Pyomo block."""
    dispatch: Literal["arrays", "pyomo", "outer-loop"] | None
    """The form of the economic dispatch. All three give the same answer."""
    start_multipliers: NamedMultipliers | Callable[[Case], NamedMultipliers | None] | None
    """In the shape of a result's `multipliers`, or a function of the case that returns them.

    Priority-list prices by default.
    """
    start_from: object
    """A result, a table of 0 and 1 or of MW, or the file of either: a schedule to begin from.

    It is repaired if it does not fit the case. If it is feasible, the answer is never dearer.
    """
    dual_tolerance: float | None
    """How near the dual optimum column generation goes, as a share of it.

    If it is given, the proof also bounds that optimum from above.
    """
    polish: bool | None
    """False ends an iterative method after its own iteration."""
    tolerance: float | None
    """The violation, as a share of a row's size, that ends an iteration. 0.005 by default."""
    max_iterations: int | None
    """The most iterations. 200 by default, or as many as `max_sweeps` allows.

    By default, `published` goes on to 1,000 while it has no schedule.
    """
    max_sweeps: int | None
    """The most solves of all subproblems in an iteration: a budget that is equal for all."""
    multiplier_rule: "Callable[[Iterate], ArrayLike] | None"
    """A function that takes the place of Step 4. See also `Rule`."""
    penalty: float | None
    """For `published`: the paper's c in $/MW²h. It turns `alr` into `published`."""
    penalty_growth: float | None
    """For `alr`: the factor on c in each iteration."""
    epsilon: float | None
    """For `published` and `alr`: the paper's ε, in MW²h/$."""
    misprinted_sign: bool | None
    """For `published` and `alr`: subtract the penalty, as the paper prints it."""
