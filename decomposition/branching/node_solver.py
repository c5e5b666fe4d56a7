"""The bound of one node, by column generation, and what the whole tree shares: cuts and fixings."""

import json
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ...models.common.arrays import Activity, Flags
from ...models.common.tolerances import LP_DOLLARS
from ...models.cuts.knapsacks import Knapsacks
from ...models.problem.identical import counted_together
from ...models.problem.restriction import Cut, Decisions
from ...models.runs.budget import Budget, Effort
from ...models.solvers.highs import LpSolution
from ..dual.case_dual import CaseDual, CasePoint
from ..dual.proof import proof_at
from ..master.pricing import Box, generate_columns
from ..master.separation import add_cuts, idle_cuts
from ..relaxation.by_row import Multipliers
from ..subproblem.reduced_costs import reduced_costs
from .counts import Branch, Groups
from .node import Node
from .node_master import KIND, Basis, NodeMaster
from .node_pricer import NodePricer


@dataclass(frozen=True)
class NodePricing:
    radius: float = 20.0  # of the box around the root's multipliers, in typical prices
    radius_unsplit: float = 0.03  # where most columns are whole responses, which need a firmer hand
    # A node that stays open is left once its bound is this share of the way to the cutoff below
    # its LP.
    slack: float = 0.1
    budget: Budget = Budget(steps=300)
    likeness: float = 0.05  # like units differ in size by no more than this share
    marginal: float = 0.1  # how far a price may move in the tree, as a share of the typical price
    most_split_periods: int = 4000
    most_columns: int = 600  # besides two for each row
    most_further_rows: int = 400
    most_carried_over: int = 20  # commitments of one unit, from one master to the next


class Solved(NamedTuple):
    solution: LpSolution
    activity: Activity
    best: CasePoint


class NodeSolver:
    def __init__(self, dual: CaseDual, cuts: list[Cut], settings: NodePricing) -> None:
        self._run = dual.run
        self._problem = dual.problem
        self._settings = settings
        self._subproblems = dual.subproblems
        self._knapsacks = Knapsacks(dual.problem, dual.run.check_clock)
        self.cuts = cuts
        self.together = counted_together(dual.problem)
        self._status = dual.problem.fleet.status
        self.groups = Groups(dual.problem, self.together, settings.likeness)
        self.relaxation = dual.relaxation
        self._centre = dual.best.multipliers
        self._base = dual.best.responses
        self._root = dual.best
        self._root_text = ""
        self._reduced: Decisions | None = None
        self.fixing: dict[str, Any] | None = None
        self.fixed_bound = np.inf  # the least bound of all that is fixed away
        self.master = self._new_master(np.ones(len(dual.relaxation.rows), bool))
        self.master.add_columns_of(dual.best.responses, None, 0)

    def _new_master(self, kept: Flags) -> NodeMaster:
        self.relaxation = self.relaxation.for_cuts(kept)
        is_split = self._problem.spread(self._status != 0) & self._may_be_marginal()
        is_split[self.relaxation.excess.units] = False  # only a whole response buys overflow
        is_split &= is_split[np.unique(self.together)].sum() <= self._settings.most_split_periods
        master = NodeMaster(
            self.relaxation, self._run, self.groups, self.together, self._base, is_split
        )
        self._rows_at_first = len(self.relaxation.rows)
        return master

    def _may_be_marginal(self) -> Flags:
        """By unit and period. Elsewhere the output stays at a limit, and one column holds that."""
        fleet = self._problem.fleet
        signal = self._root.signal
        units = np.arange(len(fleet))
        span = fleet.limits["span"]
        worth = signal.energy - signal.reserve * fleet.limits["holds_reserve"][:, None]
        margins = []
        caps = len(signal.weight)
        for share in (0, 0.999):
            rise = fleet.amounts(units, (share + 0.001) * span) - fleet.amounts(units, share * span)
            slope = rise / (0.001 * span + 1e-12)
            cost = (
                slope[0, :, None] * fleet.by_period["cost_factor"] + fleet.by_period["energy_cost"]
            )
            margins.append(
                worth
                - cost * signal.weight[0]
                - slope[1:caps].T @ signal.weight[1:]
                - np.einsum("ki,ikt->it", slope[caps:], signal.rate)
            )
        near = self._settings.marginal * self.relaxation.price_scale * signal.weight[0]
        return np.asarray((margins[0] > -near) & (margins[1] < near))

    def solve(self, node: Node, cutoff: float, slack: float | None = None) -> Solved:
        """Price until the node's bound reaches `cutoff`, or is near its LP. The node keeps it."""
        master = self.master
        settings = self._settings
        master.forget_columns(settings.most_columns + 2 * master.rows)
        master.hold(node.path)
        master.return_to(node.basis)
        pricer = NodePricer(
            master,
            self._subproblems,
            centre=self._centre_of(node),
            radius=settings.radius_unsplit if self.has_dear_nodes else settings.radius,
            cutoff=cutoff,
            slack=settings.slack if slack is None else slack,
        )
        solution = generate_columns(master, pricer, Effort(settings.budget, self._run)).solution
        best = pricer.best
        node.basis = master.basis()
        node.centre = best.multipliers
        if best.bound > node.bound:
            node.bound = best.bound
            node.multipliers = self._as_text(best)
        return Solved(solution, master.activity(solution), best)

    @property
    def has_dear_nodes(self) -> bool:
        """Where most columns are whole responses, a node takes many rounds of pricing."""
        return not self.master.is_mostly_split

    def _centre_of(self, node: Node) -> Multipliers:
        """A narrow box has to follow the multipliers down the tree."""
        if node.centre is None or not self.has_dear_nodes:
            return self._centre
        return node.centre.restricted_to(self.relaxation)

    def _as_text(self, point: CasePoint) -> str:
        multipliers = proof_at(self.relaxation, point.multipliers, digits=9)["multipliers"]
        multipliers.pop(KIND, None)
        branches = self.master.branch_multipliers(point.multipliers)
        return json.dumps(
            {"multipliers": multipliers, "branches": [float(f"{y:.9g}") for y in branches]}
        )

    def separate(self, solved: Solved) -> bool:
        """Cuts hold in every node, wherever they were found."""
        multipliers = solved.best.multipliers
        return add_cuts(self.cuts, self._knapsacks, self.relaxation, solved.activity, multipliers)

    def settle_root(self, solved: Solved) -> None:
        """Its multipliers are the centre of every box, and the ground of every fixing."""
        self._root_text = self._as_text(solved.best)
        self._root = solved.best
        self._centre = solved.best.multipliers
        self._base = solved.best.responses
        self._reduced = None

    def fix(self, cutoff: float) -> None:
        """Reduced-cost fixing: hold each decision whose opposite alone would reach the cutoff."""
        root = self._root
        problem = self._problem
        self._reduced = self._reduced or reduced_costs(
            self._subproblems, root.signal, root.unit_values
        )
        to_flip = np.maximum(self._reduced.on, self._reduced.off)
        is_fixed = (
            (root.bound + to_flip >= cutoff) & (problem.fleet.status < 0) & (to_flip > LP_DOLLARS)
        )
        is_fixed[list(problem.unit_constraints)] = False
        if is_fixed.any():
            self._status = np.where(is_fixed, root.responses.on, problem.fleet.status).astype(
                np.int8
            )
            self._subproblems = self._subproblems.with_status(self._status)
            self.fixed_bound = root.bound + float(to_flip[is_fixed].min())
            states = np.where(is_fixed, np.where(root.responses.on, "1", "0"), "-")
            fixed = {
                unit.name: "".join(own)
                for unit, own, has in zip(
                    problem.case.units, states, np.any(is_fixed, axis=1).tolist(), strict=True
                )
                if has
            }
            self.fixing = json.loads(self._root_text) | {"fixed": fixed}

    @property
    def is_crowded(self) -> bool:
        return len(self.relaxation.rows) > self._rows_at_first + self._settings.most_further_rows

    def compact(self, solved: Solved, worth_keeping: float) -> None:
        """A new master, without the cuts and the columns that are far from use."""
        relaxation = self.relaxation
        old = self.master
        # The last node may have been solved by an earlier master, on rows that have left since.
        multipliers = solved.best.multipliers.restricted_to(relaxation)
        is_idle = idle_cuts(relaxation, solved.activity, multipliers)
        is_idle &= self._centre.on(relaxation) <= 0
        is_branch = np.array([row.label.kind == KIND for row in relaxation.rows])
        self.master = self._new_master(~is_idle & ~is_branch)
        most = self._settings.most_carried_over
        self.master.take_columns_of(old, worth_keeping, most, self._status)

    def try_branches(
        self, node: Node, branches: list[Branch], cutoff: float
    ) -> list[tuple[float, Basis]]:
        master = self.master
        master.add_rows_for([branch.on for branch in branches])
        master.hold(node.path)
        radius = self._settings.radius * self.relaxation.price_scale
        centre = master.without_idle_branches(self._centre_of(node))
        master.set_box(*Box.around(centre.on(self.relaxation), radius))
        if node.basis is None or node.basis.master() is not master:
            master.solve_lp()
            node.basis = master.basis()
        master.return_to(node.basis)
        return master.try_branches(branches, cutoff)
