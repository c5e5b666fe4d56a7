"""The network as a graph: its islands and its basic loops."""

from typing import Any

Loop = list[tuple[int, int]]


class Topology:
    """A spanning forest of a case's buses. Each line outside it closes one basic loop."""

    def __init__(self, case: Any) -> None:
        index = {name: position for position, name in enumerate(case.bus_names)}
        self.ends = [(index[line.from_bus], index[line.to_bus]) for line in case.lines]
        buses = len(case.bus_names)
        neighbours: list[list[tuple[int, int]]] = [[] for _ in range(buses)]
        for line, (start, end) in enumerate(self.ends):
            neighbours[start].append((end, line))
            neighbours[end].append((start, line))
        self.island = [-1] * buses
        self.reference_buses: list[int] = []
        self._depth = [0] * buses
        self._parent: dict[int, tuple[int, int]] = {}
        for root in range(buses):
            if self.island[root] < 0:
                self._grow_tree(root, neighbours)

    def _grow_tree(self, root: int, neighbours: list[list[tuple[int, int]]]) -> None:
        self.island[root] = len(self.reference_buses)
        self.reference_buses.append(root)
        reached = [root]
        for bus in reached:
            for other, line in neighbours[bus]:
                if self.island[other] < 0:
                    self.island[other] = self.island[root]
                    self._depth[other] = self._depth[bus] + 1
                    self._parent[other] = (bus, line)
                    reached.append(other)

    def basic_loops(self) -> list[Loop]:
        """Each loop as (line, sign): +1 where the loop runs in the line's own direction."""
        tree = {line for _, line in self._parent.values()}
        return [self._loop_of(line) for line in range(len(self.ends)) if line not in tree]

    def _loop_of(self, closing: int) -> Loop:
        loop = [(closing, 1)]
        behind, ahead = self.ends[closing]
        while behind != ahead:
            if self._depth[ahead] >= self._depth[behind]:
                parent, line = self._parent[ahead]
                loop.append((line, 1 if self.ends[line][0] == ahead else -1))
                ahead = parent
            else:
                parent, line = self._parent[behind]
                loop.append((line, 1 if self.ends[line][1] == behind else -1))
                behind = parent
        return loop
