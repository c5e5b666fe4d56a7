"""Branch and price (Barnhart and others, 1998): best bound first."""

import heapq
from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass
from functools import partial
from itertools import count
from typing import Any

import numpy as np

from ...models.common.arrays import Commitment
from ...models.common.tolerances import LEAST_GAP
from ...models.cuts.rounds import add_cuts_in_rounds
from ...models.problem.identical import commitment_of
from ...models.problem.restriction import Cut
from ...models.runs.base_run import Infeasible
from ...models.runs.budget import Budget, Effort
from ..dispatch.base import Dispatch
from ..dual.case_dual import CaseDual
from ..master.rounding import quantiles, rounded
from .counts import Count
from .node import Node, proof_of
from .node_solver import NodePricing, NodeSolver, Solved
from .reliability import PseudoCosts, Reliability

# Starts a local search from a commitment. At the end of the `with`, the run has what it found.
DescendMeanwhile = Callable[[Commitment], AbstractContextManager[object]]


@dataclass(frozen=True)
class TreeSettings:
    # A step is a node. Their limit bounds the memory, and the size of the proof.
    budget: Budget = Budget(steps=50_000)
    root_rounds: Budget = Budget(steps=29, patience=2, least_share=0.02)
    pricing: NodePricing = NodePricing()
    reliability: Reliability = Reliability()
    rounding_growth: float = 1.5  # of the nodes, from one rounding and local search to the next
    nodes_beside_a_descent: int = 3  # they take about as long as it does


class Tree:
    def __init__(
        self,
        dual: CaseDual,
        cuts: list[Cut],
        dispatch: Dispatch,
        settings: TreeSettings,
    ) -> None:
        self._dual = dual
        self._run = dual.run
        self._settings = settings
        self._dispatch = dispatch
        self._effort = Effort(settings.budget, dual.run)
        self._solver = NodeSolver(dual, cuts, settings.pricing)
        self.root = Node(bound=-np.inf, multipliers="{}")
        self.leaf_count = 1
        self._open_nodes: list[tuple[float, int, Node]] = []  # a heap, by bound and then by age
        self._order = count()
        self._next_rounding = 3.0  # at this count of nodes
        self._to_round: Commitment | None = None
        self._closed_bound = np.inf  # the least of the nodes that have reached the cutoff
        self._gap_at_last_fixing = np.inf
        self.unsettled_bound = np.inf  # the least of leaves that are whole, yet below the cutoff
        self._pseudo_costs = PseudoCosts(
            self._solver.groups, dual.problem.horizon, settings.reliability
        )

    @property
    def node_count(self) -> int:
        return self._effort.steps

    @property
    def is_spent(self) -> bool:
        """Whether it has used its budget, or its last nodes have hardly narrowed the gap."""
        return self._effort.is_spent or self._effort.has_stalled(self._gap_to(self._run.bound))

    @property
    def _cutoff(self) -> float:
        """A node that reaches this cannot hold a schedule that matters at the asked gap."""
        run = self._run
        enough = run.cost - 0.999 * max(run.target_gap, LEAST_GAP) * abs(run.cost)
        return min(enough if run.schedule else self._dual.highest_cost, self.unsettled_bound)

    @property
    def cuts(self) -> list[Cut]:
        return self._solver.cuts

    @property
    def fixing_count(self) -> int:
        fixed = (self._solver.fixing or {}).get("fixed", {})
        return sum(len(states.replace("-", "")) for states in fixed.values())

    def tighten_root(self) -> None:
        first_value = self._solve_root()
        add_cuts_in_rounds(self, first_value, Effort(self._settings.root_rounds, self._run))

    def _solve_root(self) -> float:
        slack = 0.0 if self._run.schedule is None else 0.01
        self._last = self._solver.solve(self.root, self._cutoff, slack)
        self._solver.settle_root(self._last)
        self._report(self.root.bound)
        self._run.log()
        return self._last.solution.objective

    def separate(self) -> bool:
        return self.left_to_prove() > 0 and not self.is_spent and self._solver.separate(self._last)

    def solve_again(self) -> float:
        return self._solve_root()

    def left_to_prove(self) -> float:
        return self._gap_to(self.root.bound)

    def _gap_to(self, bound: float) -> float:
        return self._cutoff - bound if self._run.schedule else 0.01 * abs(bound)

    def rounded_root(self) -> Commitment:
        return self._rounded(self._last)

    def search(self, descend_meanwhile: DescendMeanwhile) -> None:
        """Now and then a node is rounded, and a local search improves that beside the next few."""
        run = self._run
        self._keep(self.root)
        while self._has_work:
            if (on := self._to_round) is None:
                self._take_up_nodes(1)
            else:
                self._to_round = None
                with descend_meanwhile(on):
                    self._take_up_nodes(self._settings.nodes_beside_a_descent)
        self._report()
        run.log(nodes=self.node_count)
        if run.schedule is None and run.bound >= self._dual.highest_cost:
            raise Infeasible("Every leaf of the tree is empty.")

    @property
    def _has_work(self) -> bool:
        is_open = bool(self._open_nodes) and self._open_nodes[0][0] < self._cutoff
        return is_open and not self.is_spent

    def _take_up_nodes(self, count: int) -> None:
        """Always that with the least bound: solve it, or if it is solved, branch."""
        run = self._run
        last = self.node_count + count
        while self._has_work and self.node_count < last:
            self._report()
            self._compact_if_due()
            _, _, node = heapq.heappop(self._open_nodes)
            if node.fractional is None:
                if self.node_count % (1 + self.node_count // 50) == 0:  # ever more seldom
                    run.log(nodes=self.node_count)
                self._effort.note_progress(self._gap_to(run.bound))
                self._solve(node)
                self._keep(node)
            else:
                for child in self._branch(node, node.fractional):
                    self._keep(child)
        self._report()

    def _keep(self, node: Node) -> None:
        if node.bound < self._cutoff:
            heapq.heappush(self._open_nodes, (node.bound, next(self._order), node))
        else:
            node.basis = None
            node.centre = None
            self._closed_bound = min(self._closed_bound, node.bound)

    def _compact_if_due(self) -> None:
        """Each time that the gap at the root has fallen by a third, more can be fixed."""
        gap = self._gap_to(self.root.bound)
        can_fix = self._run.schedule is not None and gap < self._gap_at_last_fixing * 2 / 3
        if can_fix:
            self._solver.fix(self._cutoff)
            self._gap_at_last_fixing = gap
        if can_fix or self._solver.is_crowded:
            self._solver.compact(self._last, worth_keeping=gap)

    def _solve(self, node: Node) -> None:
        """Afterwards the node has fractional counts, or has reached the cutoff."""
        solver = self._solver
        settings = self._settings
        self._effort.count_step()
        solved = solver.solve(node, self._cutoff)
        # Where a node is dear anyway, a round of cuts adds little to its time and saves nodes.
        gets_cuts = not node.path or solver.has_dear_nodes
        if gets_cuts and node.bound < self._cutoff and solver.separate(solved):
            solved = solver.solve(node, self._cutoff)
        if node.path:
            rise = solved.solution.objective - node.parents_lp
            self._pseudo_costs.learn(node.path[-1], rise, node.rounded_by, self.left_to_prove())
        if node.bound < self._cutoff and self.node_count >= self._next_rounding:
            self._next_rounding = self.node_count * settings.rounding_growth + 1
            self._to_round = self._rounded(solved)
        for is_last_try in (False, True):
            self._last = solved
            if node.bound >= self._cutoff:
                return
            counts = solver.groups.counts(solved.activity, solver.relaxation.layout)
            if fractional := solver.groups.first_fractional(counts):
                if solver.has_dear_nodes:
                    fractional = solver.groups.distinct(fractional, solved.best.signal.energy)
                node.fractional = fractional
                node.estimate = solved.solution.objective
                return
            self._run.offer(self._dispatch.finish(self._whole_commitment(solved)))
            if not is_last_try:
                solved = solver.solve(node, self._cutoff, slack=0)
        self.unsettled_bound = node.bound if node.bound < self._cutoff else self.unsettled_bound

    def _branch(self, node: Node, fractional: dict[Count, float]) -> list[Node]:
        children = self._pseudo_costs.choose(
            fractional,
            lp=node.estimate,
            room=self._gap_to(node.estimate),
            most_rise=self.left_to_prove(),
            try_out=partial(self._solver.try_branches, node, cutoff=self._cutoff),
        )
        node.children = [
            Node(
                bound=node.bound,
                multipliers=node.multipliers,
                path=(*node.path, child.branch),
                estimate=node.estimate + child.rise,
                parents_lp=node.estimate,
                rounded_by=child.rounded_by,
                basis=child.basis,
                centre=node.centre,
            )
            for child in children
        ]
        node.multipliers = ""
        node.basis = None
        node.centre = None
        node.fractional = None
        self.leaf_count += 1
        return node.children

    def _rounded(self, solved: Solved) -> Commitment:
        master = self._solver.master
        return rounded(master.combination(solved.solution), quantiles(master.group))

    def _whole_commitment(self, solved: Solved) -> Commitment:
        layout = self._solver.relaxation.layout
        fleet = self._dual.problem.fleet
        shares = solved.activity[layout.on], solved.activity[layout.start]
        return commitment_of(fleet, self._solver.together, *shares)

    def _report(self, in_hand: float = np.inf) -> None:
        waiting = (entry[0] for entry in self._open_nodes[:1])
        bound = min(in_hand, self._closed_bound, self._solver.fixed_bound, *waiting)
        self._run.raise_bound(
            bound, self._proof, "highs" if self._dual.subproblems.uses_solver else None
        )

    def _proof(self) -> dict[str, Any]:
        solver = self._solver
        names = [unit.name for unit in self._run.case.units]
        return proof_of(self.root, solver.fixing, solver.groups, solver.cuts, names)
