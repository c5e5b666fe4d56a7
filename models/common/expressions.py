"""A Pyomo expression multiplied out into its terms, from any thread."""

import threading
from typing import Any

from pyomo.repn import generate_standard_repn

# Pyomo keeps in a global whether it is collecting quadratic terms, so two calls must not overlap.
_ONE_AT_A_TIME = threading.Lock()


def linear_terms(expression: Any) -> Any:
    """Whatever is not linear is left in `nonlinear_expr`."""
    with _ONE_AT_A_TIME:
        return generate_standard_repn(expression, quadratic=False)


def quadratic_terms(expression: Any) -> Any:
    """Each factor stays an expression in the model's parameters."""
    with _ONE_AT_A_TIME:
        return generate_standard_repn(expression, compute_values=False)
