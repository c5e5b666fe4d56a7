"""Unit commitment by exact MILP and by Lagrangian decomposition, and the gap between them.

The names in `__all__` are the public interface; the packages below are not. They load on first
use, so that the command line answers at once.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from . import plot
    from .api import (
        add_injection,
        build_model,
        check,
        compare,
        decompose,
        dual_value,
        emissions,
        evaluate,
        from_tables,
        frontier,
        gap_sources,
        iterate,
        known,
        load,
        load_result,
        marginal_emissions,
        paper,
        repair,
        result_from_model,
        save,
        settle,
        solve,
        solve_unit,
        study,
        to_pypsa,
        to_tables,
        uplift,
        why,
    )
    from .decomposition.dual.rule import Rule
    from .models.case.case import Case
    from .models.common.errors import CaseWarning, InputError
    from .models.runs.result import Result
    from .models.split.split import Split

    __version__: str

__all__ = [
    "Case",
    "CaseWarning",
    "InputError",
    "Result",
    "Rule",
    "Split",
    "add_injection",
    "build_model",
    "check",
    "compare",
    "decompose",
    "dual_value",
    "emissions",
    "evaluate",
    "from_tables",
    "frontier",
    "gap_sources",
    "iterate",
    "known",
    "load",
    "load_result",
    "marginal_emissions",
    "paper",
    "plot",
    "repair",
    "result_from_model",
    "save",
    "settle",
    "solve",
    "solve_unit",
    "study",
    "to_pypsa",
    "to_tables",
    "uplift",
    "why",
]


_HOMES = {
    "Case": ".models.case.case",
    "CaseWarning": ".models.common.errors",
    "InputError": ".models.common.errors",
    "Result": ".models.runs.result",
    "Rule": ".decomposition.dual.rule",
    "Split": ".models.split.split",
}

# Hidden from type checkers, which would otherwise take any misspelt name for one of these.
if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name == "__version__":
            return import_module("importlib.metadata").version("ucgap")
        if name == "plot":
            return import_module(".plot", __name__)
        if name in __all__:
            return getattr(import_module(_HOMES.get(name, ".api"), __name__), name)
        raise AttributeError(f"module 'ucgap' has no attribute '{name}'")


def __dir__() -> list[str]:
    return __all__
