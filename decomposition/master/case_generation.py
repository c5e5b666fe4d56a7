"""Column generation on a case, whose relaxation can be tightened by cuts and export limits."""

from ...models.common.arrays import Flags
from ...models.runs.budget import Budget, Effort
from ...models.solvers.highs import LpSolution
from ..dual.case_dual import CaseDual
from .case_master import CaseMaster
from .column_generation import ColumnGeneration
from .pricing import generate_columns


class CaseGeneration(ColumnGeneration):
    dual: CaseDual
    master: CaseMaster

    def _empty_master(self) -> CaseMaster:
        dual = self.dual
        identical = dual.subproblems.first_identical
        keeps = self._settings.keeps_schedules
        return CaseMaster(dual.relaxation, identical, dual.best.responses, dual.run, keeps)

    def with_rows(self, kept: Flags) -> "CaseGeneration":
        """A copy that can take cuts, without the other rows and the columns far from use."""
        dual = self.dual
        relaxation = dual.relaxation.for_cuts(kept)
        settings = self._settings
        start = dual.best.multipliers.restricted_to(relaxation)
        copy = CaseGeneration(CaseDual(relaxation, dual.subproblems, dual.run, start), settings)
        most = settings.reduced_cost_worth_keeping * abs(dual.best.value)
        copy.master = self.master.carried_over(relaxation, kept, most)
        generate_columns(copy.master, copy, Effort(Budget(steps=1), dual.run, work=self.work))
        return copy

    def with_export_limits(self) -> "CaseGeneration":
        """It starts from these multipliers, but with no columns, since their costs have changed."""
        dual = self.dual
        relaxation = dual.relaxation.with_export_limits()
        start = dual.best.multipliers.restricted_to(relaxation)
        tighter = CaseDual(relaxation, dual.subproblems, dual.run, start)
        return CaseGeneration(tighter, self._settings)

    def _can_be_run(self, solution: LpSolution) -> bool:
        supply = self.dual.problem.supply
        if self.dual.subproblems.is_relaxed:
            return False
        if supply.is_convex:
            return True
        return not len(
            supply.owners_that_cannot_run(self.master.continuous(solution)[: len(supply)])
        )
