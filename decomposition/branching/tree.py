"""Branch and price (Barnhart and others, 1998): best bound first."""

import heapq
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import count
from typing import Any, Self

import numpy as np

from ...models.common.arrays import Array, Commitment
from ...models.common.tolerances import LEAST_GAP
from ...models.problem.identical import commitment_of, has_free_periods
from ...models.problem.problem import Problem
from ...models.problem.restriction import Cut
from ...models.runs.run import Infeasible
from ..dispatch.base import Dispatch
from ..dual.function import DualFunction
from ..heuristics.rounding import quantiles, rounded
from .counts import Branch, Count
from .node import Node, proof_of
from .node_master import Basis
from .node_solver import Nodes, Pricing, Solved


@dataclass(frozen=True)
class Branching:
    pricing: Pricing = Pricing()
    first_tolerance: float = 2e-3  # of the plain dual, before the tree takes it over
    root_rounds: int = 30  # of cuts; they end once two in a row close under this share of the gap
    least_share_of_gap: float = 0.02
    strong_candidates: int = 8  # at most, in one node
    reliable_after: int = 1  # strong branchings of a count, after which its pseudo-costs serve
    rounding_growth: float = 1.5  # of the nodes, from one rounding and local search to the next
    most_nodes: int = 50_000  # which bounds the memory and the size of the proof
    most_sweeps: float = np.inf

    def before_a_milp(self, problem: Problem) -> Self:
        """Where ramps or stores tie the periods, a node is slow, and a small MILP often faster."""
        is_tied = not has_free_periods(problem).all() or problem.supply.rows.shape[0]
        size = len(problem.fleet) * problem.periods
        return replace(self, most_nodes=2_000, most_sweeps=size / 2 if is_tied else np.inf)


class Tree:
    def __init__(
        self,
        dual: DualFunction,
        cuts: list[Cut],
        dispatch: Dispatch,
        descend: Callable[[Commitment], object],
        settings: Branching,
    ) -> None:
        """`descend` is a local search, which offers what it finds to the run."""
        self._dual = dual
        self._run = dual.run
        self._settings = settings
        self._dispatch = dispatch
        self._descend = descend
        self._nodes = Nodes(dual, cuts, settings.pricing)
        self.root = Node(-np.inf, "{}")
        self.nodes = 0
        self.leaves = 1
        self._open: list[tuple[float, int, Node]] = []
        self._round_at = 3.0
        self._sweeps_before = dual.run.sweeps
        self._order = count()
        self._closed_bound = np.inf
        self._fixed_at = np.inf
        self.unsettled_bound = np.inf  # the least of leaves that are whole, yet below the cutoff
        shape = 2, 2, len(self._nodes.groups.units), dual.problem.horizon  # by side and count
        self._rises = np.zeros(shape)
        self._tries = np.zeros(shape)

    @property
    def _cutoff(self) -> float:
        """A node that reaches this cannot hold a schedule that matters at the asked gap."""
        run = self._run
        enough = run.cost - 0.999 * max(run.target_gap, LEAST_GAP) * abs(run.cost)
        return min(enough if run.schedule else self._dual.highest_cost, self.unsettled_bound)

    @property
    def _is_spent(self) -> bool:
        sweeps = self._run.sweeps - self._sweeps_before
        settings = self._settings
        return self.nodes >= settings.most_nodes or sweeps >= settings.most_sweeps

    @property
    def cuts(self) -> list[Cut]:
        return self._nodes.cuts

    @property
    def fixed(self) -> int:
        fixed = (self._nodes.fixing or {}).get("fixed", {})
        return sum(len(states.replace("-", "")) for states in fixed.values())

    def tighten_root(self) -> None:
        nodes = self._nodes
        settings = self._settings
        bounds = list[float]()
        for _ in range(settings.root_rounds):
            solved = nodes.solve(self.root, self._cutoff, slack=0.01 * bool(self._run.schedule))
            nodes.settle_root(solved)
            self._report(self.root.bound)
            self._run.log()
            bounds.append(solved.solution.objective)
            gap = self._gap_to(self.root.bound)
            is_stalled = (
                len(bounds) > 2 and bounds[-1] - bounds[-3] < settings.least_share_of_gap * gap
            )
            if gap <= 0 or is_stalled or self._is_spent or not nodes.separate(solved):
                break
        self._last = solved

    def _gap_to(self, bound: float) -> float:
        return self._cutoff - bound if self._run.schedule else 0.01 * abs(bound)

    def round_root(self) -> None:
        self._round(self._last)

    def search(self) -> None:
        """Always take up the node with the least bound: solve it, or if it is solved, branch."""
        run = self._run
        self._keep(self.root)
        while self._open and self._open[0][0] < self._cutoff and not self._is_spent:
            self._report()
            if self.nodes % (1 + self.nodes // 50) == 0 and self._open[0][2].fractional is None:
                run.log(nodes=self.nodes)
            self._compact_if_due()
            node = heapq.heappop(self._open)[2]
            if node.fractional is None:
                self._solve(node)
                self._keep(node)
            else:
                for child in self._branch(node, node.fractional):
                    self._keep(child)
        self._report()
        run.log(nodes=self.nodes)
        if run.schedule is None and run.bound >= self._dual.highest_cost:
            raise Infeasible("Every leaf of the tree is empty.")

    def _keep(self, node: Node) -> None:
        if node.bound < self._cutoff:
            heapq.heappush(self._open, (node.bound, next(self._order), node))
        else:
            node.basis = None
            self._closed_bound = min(self._closed_bound, node.bound)

    def _compact_if_due(self) -> None:
        """Each time that the gap at the root has fallen by a third, more can be fixed."""
        gap = self._gap_to(self.root.bound)
        can_fix = self._run.schedule is not None and gap < self._fixed_at * 2 / 3
        if can_fix:
            self._nodes.fix(self._cutoff)
            self._fixed_at = gap
        if can_fix or self._nodes.is_crowded:
            self._nodes.compact(self._last, worth_keeping=gap)

    def _solve(self, node: Node) -> None:
        """Afterwards the node has fractional counts, or has reached the cutoff."""
        nodes = self._nodes
        settings = self._settings
        self.nodes += 1
        solved = nodes.solve(node, self._cutoff)
        if not node.path and node.bound < self._cutoff and nodes.separate(solved):
            solved = nodes.solve(node, self._cutoff)
        if node.path:
            self._learn(node.path[-1], solved.solution.objective - node.parents_lp, node.rounded_by)
        if node.bound < self._cutoff and self.nodes >= self._round_at:
            self._round_at = self.nodes * settings.rounding_growth + 1
            self._round(solved)
        for is_last_try in (False, True):
            self._last = solved
            if node.bound >= self._cutoff:
                return
            counts = nodes.groups.counts(solved.activity, nodes.relaxation.layout)
            if fractional := nodes.groups.first_fractional(counts):
                node.fractional = fractional
                node.estimate = solved.solution.objective
                return
            self._run.offer(self._dispatch.finish(self._whole_commitment(solved)))
            if not is_last_try:
                solved = nodes.solve(node, self._cutoff, slack=0)
        self.unsettled_bound = node.bound if node.bound < self._cutoff else self.unsettled_bound

    def _branch(self, node: Node, fractional: dict[Count, float]) -> list[Node]:
        """Reliability branching (Achterberg, Koch and Martin, 2005)."""
        nodes = self._nodes
        objective = node.estimate
        candidates = list(fractional)
        at = tuple(np.transpose(candidates))
        values = np.array(list(fractional.values()))
        rounding = np.array([values % 1, -values % 1])
        room = self._gap_to(objective)
        tries = self._tries[:, *at]
        size = nodes.groups.unit_mw
        usual = (
            (self._rises / size[:, None]).sum() / self._tries.sum() if self._tries.any() else 1e-3
        )
        rises = rounding * np.where(
            tries > 0, self._rises[:, *at] / tries.clip(min=1), usual * size[at[1]]
        )

        def scores() -> Array:
            return np.asarray(rises.clip(1e-3 * room, room).prod(axis=0))

        def sides(k: int) -> list[Branch]:
            return [
                Branch(candidates[k], -1, int(values[k])),
                Branch(candidates[k], 1, int(values[k]) + 1),
            ]

        ranked = np.argsort(-scores(), kind="stable")
        untried = ranked[tries.min(axis=0)[ranked] < self._settings.reliable_after]
        untried = untried[: self._settings.strong_candidates * (len(candidates) > 1)].tolist()
        bases: dict[Branch, Basis] = {}

        def try_out(some: list[int]) -> None:
            tried = [
                (side, k, b) for k in some for side, b in enumerate(sides(k)) if b not in bases
            ]
            lps = (
                nodes.try_branches(node, [branch for *_, branch in tried], self._cutoff)
                if tried
                else []
            )
            for (side, k, branch), (lp, bases[branch]) in zip(tried, lps, strict=True):
                rises[side, k] = lp - objective
                self._learn(branch, rises[side, k], rounding[side, k])

        try_out(untried)
        k = int(scores().argmax())
        try_out([k])  # both children's LPs, side by side
        node.children = [
            Node(
                node.bound,
                node.multipliers,
                (*node.path, branch),
                objective + rise,
                objective,
                by,
                bases[branch],
            )
            for branch, rise, by in zip(sides(k), rises[:, k], rounding[:, k], strict=True)
        ]
        node.multipliers = ""
        node.basis = None
        node.fractional = None
        self.leaves += 1
        return node.children

    def _learn(self, branch: Branch, rise: float, rounded_by: float) -> None:
        place = int(branch.sign > 0), *branch.on
        self._rises[place] += min(max(rise, 0), self._gap_to(self.root.bound)) / max(
            rounded_by, 0.01
        )
        self._tries[place] += 1

    def _round(self, solved: Solved) -> None:
        master = self._nodes.master
        self._descend(rounded(master.combination(solved.solution), quantiles(master.group)))

    def _whole_commitment(self, solved: Solved) -> Commitment:
        layout = self._nodes.relaxation.layout
        fleet = self._dual.problem.fleet
        shares = solved.activity[layout.on], solved.activity[layout.start]
        return commitment_of(fleet, self._nodes.together, *shares)

    def _report(self, in_hand: float = np.inf) -> None:
        waiting = (entry[0] for entry in self._open[:1])
        bound = min(in_hand, self._closed_bound, self._nodes.fixed_bound, *waiting)
        self._run.raise_bound(
            bound, self._proof, "highs" if self._dual.subproblems.uses_solver else None
        )

    def _proof(self) -> dict[str, Any]:
        nodes = self._nodes
        names = [unit.name for unit in self._run.case.units]
        return proof_of(self.root, nodes.fixing, nodes.groups, nodes.cuts, names)
