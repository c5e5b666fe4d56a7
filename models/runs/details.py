"""What a method says of its own course, beside its stages: a result's `details`."""

from typing import TypedDict


class Details(TypedDict, total=False):
    # The iteration
    converged: bool
    own_step: int | None  # the step that gave the own schedule
    bound_after_iteration: float
    first_penalty: float
    last_penalty: float
    epsilon: float
    # The descent that gave the best schedule
    missed_mw_before_repair: float
    cost_before_repair: float | None
    cost_after_repair: float | None
    cost_after_improvement: float | None
    repair_moves: int
    improvement_moves: int
    # The cutting planes
    dual_value: float
    dual_at_least: float  # the dual optimum, where `exact prices` found it above `dual_value`
    dual_at_most: float | None
    dual_is_relaxed: bool  # its solution owes something to a rule that a subproblem leaves out
    dual_steps: int
    dual_distance: float | None
    dual_solved: bool
    undecided_commitments: int
    # The commitments that a MILP was given, by the recovery and by `hybrid`
    milp_commitments: int
    open_commitments: int
    milp_integers: int  # those of a split that the last small MILP was given
    # The MILP
    build_seconds: float
    lp_bound: float
    milp_rounds: int
    solver: str
    # The cuts
    export_limits: int
    cut_rounds: int
    cuts_found: int
    cuts_binding: int
    bound_with_cuts: float
    # The tree
    nodes: int
    leaves: int
    fixed_commitments: int

    # A rolling horizon
    windows: int
    windows_resumed: int
    windows_widened: int
    windows_rehearsed: int
    gap_within_windows: float
    gap_from_rolling: float
    # Scenarios
    cost_of_planning_for_the_mean: float | None
    # A schedule from elsewhere
    method: str  # of ours, where a label stands in its place
    claimed_cost: float
    claimed_bound: float
    violations: list[str]
    # Any schedule
    cost_parts: dict[str, float]
    worth_of_tolerance: float  # more than it can have saved by missing limits by a hair, in $
    # A stage that raised an exception
    traceback: str
