"""Eq. 12 as a Pyomo model: one unit's block, under an objective in the paper's symbols.

    min  F(P) I + S  +  Σ_t [ − λ P − μ P̄ I + Σ_m (γ⁺ − γ⁻) k P + ν H(P) I
                              + c P (Σ Pᵏ − P_D) + (P − Pᵏ)² / 2ε ]

P is 0 while the unit is off, so it stands for the paper's I P. The multipliers and the last outputs
are parameters, which change with each iteration.
"""

from typing import Any

import numpy as np
import pyomo.environ as pyo

from ...models.blocks.provision import provision
from ...models.blocks.unit import build_unit, cell
from ...models.common.arrays import Array
from ...models.problem.problem import Problem
from ..relaxation.responses import Augmentation, OwnTerms, Signal, Terms

_OF_THE_PAPER = ("energy", "reserve", "lines", "emissions", "penalty", "proximal")
_TERMS = (*_OF_THE_PAPER, "own_terms", "beyond_the_paper")


def subproblem_model(problem: Problem, unit: int) -> Any:
    """`model.unit` holds eqs. 4-6 and the cost. Scenarios lie end to end in `model.periods`."""
    model = pyo.ConcreteModel(name=f"Eq. 12 for unit {problem.case.units[unit].name}")
    model.unit = pyo.Block(concrete=True)
    model.has_user_constraint = build_unit(model.unit, problem, unit, accuracy=1e-3, squared=True)
    model.periods = pyo.RangeSet(problem.periods)
    model.caps = pyo.RangeSet(len(problem.case.caps))
    _add_output(model, problem.fleet.limits["p_min"][unit].item())
    _add_parameters(model)
    _add_the_papers_terms(model, problem)
    _add_other_terms(model, problem, unit)
    terms = (model.component(name)[t] for t in model.periods for name in _TERMS)
    model.objective = pyo.Objective(expr=model.unit.cost + sum(terms))
    return model


def _add_output(model: Any, p_min: float) -> None:
    def output(_: Any, t: int) -> Any:
        block, period = cell(model.unit, t - 1)
        return model.P[t] == p_min * block.on[period] + block.above[period]

    model.P = pyo.Var(model.periods, doc="The output while the unit is on, in MW")
    model.P_is_output = pyo.Constraint(model.periods, rule=output)


def _parameter(*indices: Any, doc: str) -> Any:
    return pyo.Param(*indices, initialize=0.0, mutable=True, within=pyo.Reals, doc=doc)


def _add_parameters(model: Any) -> None:
    periods = model.periods
    model.lambda_ = _parameter(periods, doc="The multiplier of the balance, eq. 2")
    model.mu = _parameter(periods, doc="The multiplier of the reserve, eq. 3")
    model.gamma_k = _parameter(periods, doc="The lines' multipliers times this unit's factors k")
    model.nu = _parameter(model.caps, periods, doc="The multiplier of each cap, eq. 8")
    model.c = _parameter(doc="The penalty")
    model.surplus = _parameter(periods, doc="All last outputs, less the demand")
    model.one_over_epsilon = _parameter(doc="The weight of the proximal term")
    model.P_last = _parameter(periods, doc="This unit's last output")
    model.own_linear = _parameter(periods, doc="From the subproblem_terms of a user's rule")
    model.own_quadratic = _parameter(periods, doc="Likewise")


def _add_the_papers_terms(model: Any, problem: Problem) -> None:
    for name in _TERMS:
        model.add_component(name, pyo.Expression(model.periods))
    # A multiplier comes weighted by its scenario's probability already, and c and ε do not.
    for t, probability in enumerate(problem.probability.tolist(), start=1):
        block, period = cell(model.unit, t - 1)
        output = model.P[t]
        moved = output - model.P_last[t]
        model.energy[t] = -model.lambda_[t] * output
        model.reserve[t] = -model.mu[t] * block.available[period]
        model.lines[t] = model.gamma_k[t] * output
        model.emissions[t] = sum(model.nu[k, t] * block.amount[k, period] for k in model.caps)
        model.penalty[t] = probability * model.c * output * model.surplus[t]
        model.proximal[t] = probability * model.one_over_epsilon / 2 * moved**2
        own = model.own_linear[t] * output + model.own_quadratic[t] * output**2
        model.own_terms[t] = probability * own


def _add_other_terms(model: Any, problem: Problem, unit: int) -> None:
    """Prices on what the paper's model lacks, in the order of `_other_prices`."""
    model.others = pyo.RangeSet(len(_other_quantities(model, problem, unit, 0)))
    model.other_price = _parameter(model.others, model.periods, doc="See beyond_the_paper")
    for t in model.periods:
        quantities = enumerate(_other_quantities(model, problem, unit, t - 1), start=1)
        model.beyond_the_paper[t] = sum(model.other_price[k, t] * own for k, own in quantities)


def _other_quantities(model: Any, problem: Problem, unit: int, period: int) -> list[Any]:
    block, t = cell(model.unit, period)
    curves = range(1 + len(problem.case.caps), problem.fleet.base.shape[1])
    quantities = [block.amount[k, t] for k in curves]
    quantities += [sum(provision(block, product.name, t)) for product in problem.case.reserves]
    if problem.case.units[unit].has_profile:
        quantities.append(block.output[t] - model.P[period + 1])
    if problem.case.constraints:
        quantities += [block.on[t], block.start[t], block.stop[t]]
    return quantities


def _other_prices(problem: Problem, unit: int, signal: Signal) -> list[Array]:
    prices = [*signal.rate[unit], *-signal.product[unit]]
    if problem.case.units[unit].has_profile:
        prices.append(signal.reserve - signal.energy[unit])
    if problem.case.constraints:
        # All scenarios share the commitment, so the first one pays for it.
        unpaid = (0, problem.periods - problem.horizon)
        prices += [np.pad(-paid[unit], unpaid) for paid in (signal.on, signal.start, signal.stop)]
    return prices


def set_parameters(
    model: Any, problem: Problem, unit: int, signal: Signal, terms: Terms | None
) -> None:
    at_reference = signal.at_reference[problem.network.island[problem.unit_bus[unit]]]
    # Eq. 3 counts the output too, so the price of energy at the reference bus is λ + μ.
    _store(model.lambda_, at_reference - signal.reserve)
    _store(model.mu, signal.reserve)
    _store(model.gamma_k, at_reference - signal.energy[unit])
    _store(model.nu, signal.weight[1:])
    if isinstance(terms, Augmentation):
        model.c.set_value(float(terms.c))
        model.one_over_epsilon.set_value(float(terms.one_over_epsilon[unit]))
        _store(model.surplus, terms.surplus[unit])
        _store(model.P_last, terms.last_output[unit])
    else:
        model.c.set_value(0.0)
        model.one_over_epsilon.set_value(0.0)
    nothing = np.zeros(problem.periods)
    _store(model.own_linear, terms.linear[unit] if isinstance(terms, OwnTerms) else nothing)
    _store(model.own_quadratic, terms.quadratic[unit] if isinstance(terms, OwnTerms) else nothing)
    if not problem.case.constraints and signal.on[unit].any():
        raise ValueError("eq. 12 has no term for the price of a cut or a branch")
    if len(model.others):
        prices = terms.added_to(signal) if terms else signal
        _store(model.other_price, np.array(_other_prices(problem, unit, prices)))


def _store(parameter: Any, values: Array) -> None:
    parameter.store_values(dict(zip(parameter, values.ravel().tolist(), strict=True)), check=False)
