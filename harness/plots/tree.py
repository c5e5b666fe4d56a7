"""The tree of a run that branched, drawn from its proof."""

import textwrap
from dataclasses import dataclass, field
from typing import Any

from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from ...models.runs.result import Result
from .fonts import drawable
from .style import BLUE, GREEN, VERMILION, axes, legend_above, literal, require, with_commas

_MOST_BRANCHES_SAID = 7


@dataclass
class _Node:
    entry: dict[str, Any]
    depth: int
    children: list["_Node"] = field(default_factory=list)
    place: float = 0.0  # leaves are numbered from the left, and a parent stands between its own


def branch_in_words(entry: dict[str, Any]) -> str:
    """The left branch of a node of the proof. The right one is its opposite."""
    most = entry["at_most"]
    group = entry["group"]
    is_on = entry["count"] == "on"
    when = f"in period {entry['period']}"
    if group.startswith("unit ") and not group.endswith("copies"):
        return f"{group} {'is off' if is_on else 'does not start'} {when}"
    return f"{f'at most {most}' if most else 'none'} of {group} {'on' if is_on else 'start'} {when}"


def _nodes(entries: list[dict[str, Any]]) -> list[_Node]:
    """The proof lists each node before its two children."""
    nodes = list[_Node]()
    unfinished = list[_Node]()
    for entry in entries:
        nodes.append(node := _Node(entry, unfinished[-1].depth + 1 if unfinished else 0))
        if unfinished:
            unfinished[-1].children.append(node)
            if len(unfinished[-1].children) == 2:
                unfinished.pop()
        if "at_most" in entry:
            unfinished.append(node)
    for number, leaf in enumerate((node for node in nodes if not node.children), start=1):
        leaf.place = number
    for node in reversed(nodes):
        node.place = sum(child.place for child in node.children) / 2 or node.place
    return nodes


def tree(result: Result, ax: Axes | None = None) -> Axes:
    """Each node at the height of its bound, and the first branches in words."""
    entries = [entry for entry in (result.proof or {}).get("tree", ()) if "bound" in entry]
    require(len(entries) > 1, "a run that branched")
    nodes = _nodes(entries)
    ax = axes(ax, "leaf", "bound ($)")
    low = nodes[0].entry["bound"]
    top = result.cost or max(entry["bound"] for entry in entries)
    ceiling = top + 0.15 * (top - low)  # an empty leaf's bound is beyond every cost

    def height(node: _Node) -> float:
        return float(min(node.entry["bound"], ceiling))

    for node in nodes:
        for child in node.children:
            ax.plot([node.place, child.place], [height(node), height(child)], c="#999999", lw=0.8)
    size = 22 if len(nodes) < 100 else 6
    for name, colour, is_leaf in (("branched", BLUE, False), ("leaf", GREEN, True)):
        some = [node for node in nodes if is_leaf != bool(node.children)]
        places = [node.place for node in some], [height(node) for node in some]
        ax.scatter(*places, s=size, c=colour, label=name, zorder=3)
    if result.cost is not None:
        ax.axhline(result.cost, c=VERMILION, lw=1, label="best cost")
    legend_above(ax)
    first = sorted((node for node in nodes if node.children), key=lambda node: node.depth)
    _say_branches(ax, [(n, height(n)) for n in first[:_MOST_BRANCHES_SAID]])
    with_commas(ax.yaxis)
    ax.locator_params(axis="x", integer=True)
    return ax


def _say_branches(ax: Axes, nodes: list[tuple[_Node, float]]) -> None:
    """A number at each node, and its words beside the figure."""
    if key := ax.get_legend():
        ax.add_artist(key)
        key.set_clip_on(False)
    words = []
    for number, (node, height) in enumerate(nodes, start=1):
        at = node.place, height
        ax.annotate(str(number), at, xytext=(5, -9), textcoords="offset points", fontsize="small")
        said = textwrap.fill(f"{number}. {branch_in_words(node.entry)}", 28)
        words.append(Line2D([], [], ls="", label=literal(drawable(said))))
    ax.legend(
        handles=words,
        title="To the left:",
        alignment="left",
        loc="upper left",
        bbox_to_anchor=(1, 1),
        frameon=False,
        fontsize="small",
        handlelength=0,
        handletextpad=0,
    )
