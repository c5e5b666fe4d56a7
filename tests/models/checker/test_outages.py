"""The checker skips the lines that an outage cannot overload. It must find the same as without."""

import numpy as np
import pytest

import ucgap
from ucgap.models.checker.flows import check_lines
from ucgap.models.checker.report import Findings


def flows_without(case, lost, injection):
    """By a dense power flow of the network that is left."""
    lines = [line for line in case.lines if line is not lost]
    incidence = np.zeros((len(lines), len(case.buses)))
    for row, line in zip(incidence, lines, strict=True):
        row[case.bus_names.index(line.from_bus)] = 1
        row[case.bus_names.index(line.to_bus)] = -1
    weighted = incidence / [[line.reactance_pu] for line in lines]
    return zip(lines, weighted @ np.linalg.pinv(incidence.T @ weighted) @ injection, strict=True)


@pytest.mark.parametrize("seed", range(3))
def test_every_overload_in_an_outage_is_found(seed):
    paper = ucgap.load("paper-lines")
    lines = [
        line | {"contingency": "7" not in (line["from_bus"], line["to_bus"])}
        for line in paper.to_dict()["lines"]
    ]
    case = paper.with_fields(lines=lines)
    injection = np.random.default_rng(seed).normal(0, 120, (len(case.buses), case.periods))
    injection -= injection.mean(axis=0)
    expected = {
        (f"line {line.name} with line {lost.name} out", t + 1): abs(mw) - line.limit_mw
        for lost in case.lines
        if lost.contingency
        for line, flow in flows_without(case, lost, injection)
        for t, mw in enumerate(flow)
        if abs(mw) > line.limit_mw
    }
    findings = Findings(hours=1)
    check_lines(case, injection, findings)
    found = {(v.where, v.period): v.amount for v in findings.violations if "out" in v.where}
    assert len(expected) > 5
    assert found == pytest.approx(expected)
