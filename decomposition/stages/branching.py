"""The stages of `branch`: cuts at the root, a schedule from there, and the tree."""

from ...models.common.display import counted, money
from ..branching.tree import Tree
from .parts import Parts
from .recovery import Recovery


def branch_and_price(recovery: Recovery) -> Tree:
    parts = recovery.parts
    separation = recovery.separation
    run = parts.dual.run
    details = parts.account.details
    dual = separation.generation.dual
    cuts = list(separation.cuts)
    tree = Tree(dual, cuts, parts.dispatch, recovery.descend, parts.settings.branching)
    try:
        run.until_proven({"root cuts": tree.tighten_root})
        details["bound_with_cuts"] = run.bound
        run.until_proven({"root rounding": tree.round_root, "branching": tree.search})
    finally:
        details["nodes"] = tree.nodes
        details["leaves"] = tree.leaves
        details["fixed_commitments"] = tree.fixed
        run.notes.append(
            f"The tree has {tree.leaves:,} {'leaf' if tree.leaves == 1 else 'leaves'}, after "
            f"{counted(len(tree.cuts), 'cut')} and {counted(tree.fixed, 'fixing')} by reduced cost."
        )
    return tree


def explain_open_tree(tree: Tree, parts: Parts) -> None:
    run = parts.dual.run
    if not run.proven and tree.nodes >= parts.settings.branching.most_nodes:
        run.notes.append(f"The search ended at its limit of {tree.nodes:,} nodes.")
    elif not run.proven:
        run.notes.append(
            f"The search ended at a leaf whose commitment is whole, yet whose bound is only "
            f"{money(tree.unsettled_bound)}. No branch can close that: it comes from a subproblem "
            "that is relaxed, such as a store's, or from rounding error. The method milp can."
        )
