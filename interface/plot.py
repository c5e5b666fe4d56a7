"""Figures. Each function draws on `ax`, or on a new figure, and returns the axes."""

from .harness.plots.convergence import convergence, multipliers, violation
from .harness.plots.flexibility import levels, reserves
from .harness.plots.gap_sources import gap_sources
from .harness.plots.network import frontier, line_loading, prices
from .harness.plots.schedules import commitment, difference, dispatch
from .harness.plots.studies import (
    convergence_bands,
    gap_by_size,
    performance_profile,
    sweep_profile,
)
from .harness.plots.tree import tree
from .harness.plots.trellis import trellis

__all__ = [
    "commitment",
    "convergence",
    "convergence_bands",
    "difference",
    "dispatch",
    "frontier",
    "gap_by_size",
    "gap_sources",
    "levels",
    "line_loading",
    "multipliers",
    "performance_profile",
    "prices",
    "reserves",
    "sweep_profile",
    "tree",
    "trellis",
    "violation",
]
