"""Spinning reserve (eq. 3) and the reserve products, which share the units' room."""

from dataclasses import replace

import numpy as np

from ..case.case import Case
from ..case.requirements import nesting, nesting_of_shortfalls
from ..case.schedule import Schedule
from ..common.arrays import Array, ByPeriod, UnitMw
from ..common.tolerances import CHECKED_MW
from .report import Findings, field_table, trimmed
from .resources.reserve import rooms_of


def with_reserve_trimmed(case: Case, schedule: Schedule) -> Schedule:
    """A hair below 0, or a hair from a holder that may hold none, counts as nothing."""
    most = np.zeros(schedule.held_mw.shape)
    holders = case.reserve_holders()
    units = len(case.units)
    for index, product in enumerate(case.reserves):
        most[product.holders(holders), index] = np.inf
        most[:units, index][~np.where(schedule.on, product.online, product.offline)] = 0
    return replace(schedule, held_mw=trimmed(schedule.held_mw, 0.0, most))


def check_reserves(
    case: Case, schedule: Schedule, headroom: UnitMw, findings: Findings
) -> ByPeriod:
    """Returns what is left for `reserve_mw` once the products have theirs."""
    spinning = check_holders(case, schedule, headroom, findings)
    check_requirements(case, spinning, schedule.held_mw.sum(axis=0), findings)
    return spinning


def check_holders(case: Case, schedule: Schedule, headroom: UnitMw, findings: Findings) -> ByPeriod:
    """That each has room for what it holds. Returns the room that the units have left in all."""
    if case.reserves and case.units:
        headroom = _check_units(case, schedule, headroom, findings)
    if case.reserves:
        _check_resources(case, schedule, findings)
    return np.asarray(headroom[[unit.reserve_eligible for unit in case.units]].sum(axis=0))


def check_requirements(case: Case, spinning: ByPeriod, held: Array, findings: Findings) -> None:
    """`held` is by product and period."""
    if case.reserves:
        _check_products(case, held, findings)
    price = case.reserve_shortfall_cost_per_mwh
    _check_amount("system", spinning, case.reserve_mw, price, findings)


def _check_amount(
    where: str, held: ByPeriod, asked: object, price: object, findings: Findings
) -> ByPeriod:
    """Returns the shortfall that is paid for."""
    required = np.broadcast_to(np.asarray(asked), held.shape)
    if price is None:
        findings.at_most("reserve", [where], required, held)
        return np.zeros(held.shape)
    short = np.maximum(required - held, 0)
    findings.pay("reserve", [where], short[None, :], np.array(price))
    return np.asarray(short)


def _check_products(case: Case, held: Array, findings: Findings) -> None:
    """Better products come first, since their shortfall may count toward a lesser one."""
    counts, credits = nesting(case.reserves), nesting_of_shortfalls(case.reserves)
    short = np.zeros(held.shape)
    for k in np.argsort(credits.sum(axis=1), kind="stable").tolist():
        product, counted = case.reserves[k], counts[k] @ held + credits[k] @ short
        price = product.shortfall_cost_per_mwh
        short[k] = _check_amount(product.name, counted, product.requirement_mw, price, findings)


def _check_units(case: Case, schedule: Schedule, headroom: UnitMw, findings: Findings) -> UnitMw:
    """Returns the headroom that each unit has left."""

    def column(field: str, missing: float) -> Array:
        return field_table(case.units, field, missing, case.periods)

    names, on, output = [unit.title for unit in case.units], schedule.on, schedule.output_mw
    by_unit, counts = schedule.held_mw[: len(on)], nesting(case.reserves)
    taken = {"up": np.zeros(on.shape), "down": np.zeros(on.shape)}
    regulates = np.zeros(on.shape, bool)
    for index, product in enumerate(case.reserves):
        held, rule = by_unit[:, index], f"reserve {product.name}"
        may = np.array(product.holders(case.units))[:, None] & np.where(
            on, product.online, product.offline
        )
        findings.at_most(f"negative {rule}", names, 0.0, held)
        findings.at_most(f"{rule} from a unit that may hold none", names, held * ~may, 0.0)
        if product.response_minutes is not None:
            ramp = column(f"ramp_{product.direction}_mw_per_h", np.inf)
            most, counted = (
                ramp * product.response_minutes / 60,
                by_unit[:, counts[index]].sum(axis=1),
            )
            findings.at_most(f"response time of {rule}", names, counted * on, most)
        taken[product.direction] += held * may
        regulates |= product.regulation & on & (held > CHECKED_MW)

    top = np.where(regulates, column("regulation_max_mw", np.inf), np.inf)
    floor = np.maximum(column("p_min_mw", 0), regulates * column("regulation_min_mw", 0))
    findings.at_most("most output for regulation", names, output, top)
    findings.at_most("least output for regulation", names, regulates * floor, regulates * output)
    headroom = np.minimum(headroom, np.maximum(top - output, 0))
    while_off = np.minimum(column("offline_reserve_mw", 0), column("p_max_mw", 0))
    findings.at_most(
        "room for upward reserve", names, taken["up"], np.where(on, headroom, while_off)
    )
    findings.at_most(
        "room for downward reserve", names, taken["down"], on * np.maximum(output - floor, 0)
    )
    return np.asarray(np.maximum(headroom - taken["up"] * on, 0))


def _check_resources(case: Case, schedule: Schedule, findings: Findings) -> None:
    direction, units = np.array([product.direction for product in case.reserves]), len(case.units)
    for resource, held in zip(
        case.reserve_holders()[units:], schedule.held_mw[units:], strict=True
    ):
        place, row = [resource.title], case.rows(type(resource)).index(resource)
        for product, mw in zip(case.reserves, held, strict=True):
            rule = f"reserve {product.name}"
            findings.at_most(f"negative {rule}", place, 0.0, mw)
            if not product.holders([resource])[0]:
                findings.at_most(f"{rule} from a resource that may hold none", place, mw, 0.0)
        values = schedule.resources[resource.table]
        for room in rooms_of(resource, findings.hours):
            left = room.limit - sum(f * values[q][row] for q, f in room.factors.items())
            needed = room.per_mw * held[direction == room.direction].sum(axis=0)
            findings.at_most(f"{room.name} for reserve", place, needed, np.maximum(left, 0))
