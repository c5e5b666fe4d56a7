"""The stage `priority list`: a commitment with no multipliers, as a control for the iterations."""

from dataclasses import dataclass

from ..dispatch.own_schedules import OwnSchedules
from ..heuristics.priority_lists import PriorityLists
from .base import Stage
from .shared_state import Report
from .state import State


@dataclass(frozen=True)
class PriorityReport(Report):
    own_cost: float | None


@dataclass(frozen=True)
class PriorityList(Stage):
    """The plain list is the method's own. More generous ones are left for the repair."""

    lists: PriorityLists = PriorityLists()
    name: str = "priority list"

    def work(self, state: State) -> PriorityReport:
        state.near_misses = list(self.lists.propose(state.clues()))
        is_served = OwnSchedules(state.dual, state.dispatch).can_be_served(state.near_misses[0])
        state.run.log()
        return PriorityReport(own_cost=state.run.cost if is_served else None)
