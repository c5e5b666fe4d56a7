"""What an LP cannot hold of a resource: a least power, and two variables that exclude each other.

A dive settles all that are broken at once. Where that is not sure to be best, a short depth-first
search follows. Both only move bounds in the warm LP.
"""

from collections.abc import Callable

import numpy as np

from ...models.common.arrays import Amounts
from ...models.common.tolerances import LP_MW
from ...models.solvers.highs import LpSolution
from ..relaxation.coupled_program import CoupledProgram

_Choice = tuple[int, bool]  # a variable, and whether it is in use or held at 0
Solve = Callable[[], LpSolution | None]


class Modes:
    def __init__(self, lp: CoupledProgram) -> None:
        self._lp = lp
        self._supply = lp.relaxation.problem.supply
        self._chosen: list[_Choice] = []

    def settle(
        self, solve: Solve, most_nodes: int, is_final: bool = False, like: Amounts | None = None
    ) -> LpSolution | None:
        """The best solution found, at which the LP is left. `like` are values to take after.

        Unless it `is_final`, a dive that misses no more than the relaxed LP is enough.
        """
        root = self._solve(solve, [])
        if self._supply.is_convex or root is None or not self._broken(root, like):
            return root
        best: LpSolution | None = root
        missed = self._missed(root)
        ways = self._broken(root, None)[0]
        while best and (broken := self._broken(best, like)):
            best = self._solve(solve, self._chosen + [first for first, _ in broken])
        is_sound = best is not None and self._missed(best) <= missed + LP_MW
        if is_sound and not is_final:
            return best
        return self._search(solve, root.objective, ways, best, most_nodes)

    def _search(
        self,
        solve: Solve,
        relaxed: float,
        ways: tuple[_Choice, _Choice],
        best: LpSolution | None,
        most_nodes: int,
    ) -> LpSolution | None:
        least = np.inf if best is None else best.objective
        choices = self._chosen
        waiting = [(relaxed, [side]) for side in reversed(ways)]
        margin = 1e-7 * abs(relaxed) + 1e-9
        while waiting and (most_nodes > 0 or least == np.inf):
            bound, node = waiting.pop()
            if bound >= least - margin:
                continue
            solution = self._solve(solve, node)
            most_nodes -= 1
            if solution is None or solution.objective >= least - margin:
                continue
            if broken := self._broken(solution, None):
                waiting += [(solution.objective, [*node, side]) for side in reversed(broken[0])]
            else:
                least = solution.objective
                choices = node
        if least == np.inf:
            return None
        # Solving again can land on another optimum, so the last breaks are settled alike.
        best = self._solve(solve, choices)
        while best and (broken := self._broken(best, None)):
            best = self._solve(solve, self._chosen + [first for first, _ in broken])
        return best

    def _missed(self, solution: LpSolution) -> float:
        return float(self._lp.missed(solution).sum())

    def _solve(self, solve: Solve, choices: list[_Choice]) -> LpSolution | None:
        supply = self._supply
        if touched := sorted({variable for variable, _ in self._chosen + choices}):
            lower = supply.lower.copy()
            upper = supply.upper.copy()
            for variable, is_used in choices:
                lower[variable] = supply.least[variable] if is_used else 0
                upper[variable] = upper[variable] if is_used else 0
            self._lp.bound_continuous(np.array(touched), lower[touched], upper[touched])
        self._chosen = choices
        return solve()

    def _broken(self, solution: LpSolution, like: Amounts | None) -> list[tuple[_Choice, _Choice]]:
        """The two ways to mend each break, the likelier first; the worst break leads."""
        supply = self._supply
        values = self._lp.continuous(solution)[: len(supply)]
        guide = values if like is None else like
        both = values[supply.exclusive].min(axis=0)
        pairs = supply.exclusive[:, np.argsort(-both)[: (both > LP_MW).sum()]].T.tolist()
        if pairs:
            ordered = (sorted(pair, key=guide.__getitem__) for pair in pairs)
            return [((smaller, False), (larger, False)) for smaller, larger in ordered]
        within = np.where(supply.least > 0, np.minimum(values, supply.least - values), 0)
        between = np.argsort(-within)[: (within > LP_MW).sum()]
        is_used = (guide[between] > supply.least[between] / 2).tolist()
        return [
            ((k, used), (k, not used)) for k, used in zip(between.tolist(), is_used, strict=True)
        ]
