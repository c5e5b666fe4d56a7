import sys
from concurrent.futures import ThreadPoolExecutor

import pyomo.environ as pyo

from ucgap.models.common.expressions import linear_terms, quadratic_terms


def test_linear_and_quadratic_terms_can_be_collected_side_by_side():
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(200))
    line = sum(3 * (x - 1) for x in model.x.values())
    squares = sum((x - 2) ** 2 for x in model.x.values())
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)  # so that the threads take turns within a call
    try:
        with ThreadPoolExecutor(2) as pool:
            lines = pool.submit(lambda: [linear_terms(line) for _ in range(60)])
            parabolas = pool.submit(lambda: [quadratic_terms(squares) for _ in range(20)])
    finally:
        sys.setswitchinterval(interval)
    assert {terms.constant for terms in lines.result()} == {-3 * 200}
    for terms in parabolas.result():
        assert list(terms.linear_coefs) == [-4] * 200
        assert list(terms.quadratic_coefs) == [1] * 200
