"""The stages of branch and price: cuts at the root, a schedule from there, and the tree."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass

from ...models.common.arrays import Commitment
from ..branching.tree import Tree, TreeSettings
from ..local_search.descent import Descent
from .base import Stage
from .shared_state import Report
from .state import State


@dataclass(frozen=True)
class TreeReport(Report):
    root_bound: float  # the run's, once the root's cuts were in
    nodes: int
    leaves: int
    cuts: int
    fixings: int
    is_spent: bool  # whether its budget ended it
    unsettled_bound: float  # the least of leaves that are whole, yet could not be closed


@dataclass(frozen=True)
class RootCuts(Stage):
    """Plant the tree on the tightest dual so far, and tighten its root."""

    settings: TreeSettings = TreeSettings()
    name: str = "root cuts"

    def work(self, state: State) -> TreeReport:
        dual = state.generation.dual
        cuts = list(state.separation.cuts)
        state.tree = Tree(dual, cuts, state.dispatch, self.settings)
        return _reported(state, Tree.tighten_root)


@dataclass(frozen=True)
class RootRounding(Stage):
    descent: Descent = Descent()
    name: str = "root rounding"

    def work(self, state: State) -> TreeReport:
        def round_root(tree: Tree) -> None:
            state.improver.descend(tree.rounded_root(), state.generation.dual, self.descent)

        return _reported(state, round_root)


@dataclass(frozen=True)
class Branching(Stage):
    descent: Descent = Descent()  # for each rounding in the tree
    name: str = "branching"

    def work(self, state: State) -> TreeReport:
        def descend_meanwhile(on: Commitment) -> AbstractContextManager[object]:
            return state.second_descent.meanwhile_from(on, state.generation.dual, self.descent)

        return _reported(state, lambda tree: tree.search(descend_meanwhile))


def _reported(state: State, work: Callable[[Tree], None]) -> TreeReport:
    tree = state.tree
    assert tree is not None, "RootCuts comes first"
    with state.run.outlasting_a_stop():
        work(tree)
    earlier = state.reports_of(TreeReport)
    return TreeReport(
        root_bound=earlier[0].root_bound if earlier else state.run.bound,
        nodes=tree.node_count,
        leaves=tree.leaf_count,
        cuts=len(tree.cuts),
        fixings=tree.fixing_count,
        is_spent=tree.is_spent,
        unsettled_bound=tree.unsettled_bound,
    )
