"""The tree, which is its own proof. docs/proofs.md has the layout."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from ...models.problem.restriction import Cut
from ..relaxation.by_row import Multipliers
from .counts import TERMS, Branch, Count, Groups
from .node_master import Basis


@dataclass(eq=False)
class Node:
    bound: float
    multipliers: str  # that give the bound, as JSON, which is the smallest way to keep them
    path: tuple[Branch, ...] = ()
    estimate: float = 0.0  # of its LP: from strong branching or pseudo-costs, until it is solved
    parents_lp: float = 0.0
    rounded_by: float = 0.0  # how far its last branch moved the count
    basis: Basis | None = None  # its parent's, until it is solved
    centre: Multipliers | None = None  # of its box: its parent's best, and then its own
    fractional: dict[Count, float] | None = None  # once it is solved, what it may branch on
    children: list["Node"] = field(default_factory=list)

    def walk(self) -> Iterator["Node"]:
        waiting = [self]
        while waiting:
            yield (node := waiting.pop())
            waiting += reversed(node.children)


def proof_of(
    root: Node, fixing: dict[str, Any] | None, groups: Groups, cuts: list[Cut], names: list[str]
) -> dict[str, Any]:
    nodes = [fixing] if fixing else []
    used_groups = {}
    for node in root.walk():
        if not node.children:
            nodes.append(json.loads(node.multipliers) | {"bound": round(node.bound, 2)})
            continue
        count, _, limit = node.children[0].path[-1]
        name = groups.names[count.group]
        used_groups[name] = [names[unit] for unit in groups.units[count.group]]
        split = {"count": TERMS[count.term], "group": name, "period": count.period + 1}
        nodes.append(split | {"at_most": limit, "bound": round(node.bound, 2)})
    priced = {name for node in nodes for name in node.get("multipliers", {}).get("cut", ())}
    used_cuts = {name: dict(cuts[int(name)].origin) for name in sorted(priced, key=int)}
    return {"tree": nodes, "groups": used_groups, "cuts": used_cuts}
