"""What a Pyomo model falls into, and what is refused."""

import pyomo.environ as pyo
import pytest
from pyomo.gdp import Disjunction

import ucgap
from support.models import assignment, lot_sizing, optimum_of


def test_the_blocks_are_what_falls_apart():
    model = assignment(agents=3, jobs=5)
    by_agent = ucgap.decompose(model, [model.assign])
    assert [block.constraints for block in by_agent.blocks] == [
        (f"capacity[{i}]",) for i in range(3)
    ]
    assert by_agent.blocks[1].variables == tuple(f"x[1,{j}]" for j in range(5))
    assert len(ucgap.decompose(model, [model.capacity]).blocks) == 5
    assert "3 blocks of 5 variables (5 integer) and 1 row" in str(by_agent)
    assert "Relaxed: assign (5 rows)" in str(by_agent)


def test_rows_are_named_whole_or_singly_or_by_slice_or_by_name():
    model = lot_sizing(items=2, periods=3)
    whole = ucgap.decompose(model, model.capacity)
    for relax in (list(model.capacity.values()), [model.capacity[:]], "capacity"):
        assert ucgap.decompose(model, relax).hash == whole.hash
    assert whole.loose_variables == ("overtime[0]", "overtime[1]", "overtime[2]")
    by_name = ucgap.decompose(model, ["capacity", "item.flow"])
    assert by_name.hash == ucgap.decompose(model, [model.capacity, model.item[:].flow]).hash
    assert len(by_name.blocks) == 6  # a lot and its set-up, for each item and period


def test_a_fixed_variable_ties_nothing_together():
    model = assignment(agents=2, jobs=4)
    model.share = pyo.Var(initialize=1)
    model.also = pyo.Constraint([0, 1], rule=lambda m, i: m.x[i, 0] <= m.share)
    with pytest.raises(ucgap.InputError, match="also"):
        ucgap.decompose(model, [model.assign])
    model.share.fix()
    assert len(ucgap.decompose(model, [model.assign]).blocks) == 2


def test_it_says_which_rows_hold_the_model_together():
    model = ucgap.build_model("kazarlis-10")
    with pytest.raises(ucgap.InputError, match=r"hold it together.*balance \(24 rows\)"):
        ucgap.decompose(model, [])
    with pytest.raises(ucgap.InputError, match=r"too: reserve \(24 rows\), such as reserve\[1\]\."):
        ucgap.decompose(model, [model.balance])


def test_one_block_beside_loose_variables_gives_a_warning():
    model = lot_sizing(items=1)
    with pytest.warns(ucgap.CaseWarning, match="all in one block"):
        assert len(ucgap.decompose(model, [model.capacity]).blocks) == 1


def test_one_block_is_refused_unless_it_is_asked_for():
    model = assignment(agents=2, jobs=4)
    model.extra = pyo.Constraint(expr=model.x[0, 0] + model.x[0, 1] <= 1)
    with pytest.raises(ucgap.InputError, match=r"assign \(4 rows\).*one_block=True"):
        ucgap.decompose(model, [model.extra])
    split = ucgap.decompose(model, [model.extra], one_block=True)
    assert ucgap.solve(split, "bundle").cost == pytest.approx(optimum_of(model))


def _with(change):
    model = assignment(agents=2, jobs=3)
    change(model)
    return model


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (
            lambda m: m.add_component("q", pyo.Constraint(expr=m.x[0, 0] * m.x[0, 1] <= 1)),
            "'q'.*nonlinear",
        ),
        (lambda m: m.total.set_value(pyo.exp(m.x[0, 0])), "'total'.*nonlinear"),
        (lambda m: m.add_component("s", pyo.SOSConstraint(var=m.x, sos=1)), "'s'.*SOS"),
        (
            lambda m: m.add_component("d", Disjunction(expr=[[m.x[0, 0] == 0], [m.x[0, 1] == 0]])),
            "'d'.*disjunction",
        ),
        (lambda m: m.total.deactivate(), "one active objective, and has 0"),
        (lambda m: m.add_component("two", pyo.Objective(expr=m.x[0, 0])), "has 2: total, two"),
        (lambda m: setattr(m.x[0, 0], "domain", pyo.RangeSet(0, 10, 2)), r"'x\[0,0\]'.*domain"),
        (lambda m: m.x[0, 0].fix(None), r"'assign\[0\]'"),
        (lambda m: m.assign.deactivate(), "'assign' is deactivated"),
    ],
)
def test_what_it_cannot_take_is_refused_by_name(change, said):
    model = _with(change)
    with pytest.raises(ucgap.InputError, match=said):
        ucgap.decompose(model, [model.assign])


@pytest.mark.parametrize(
    ("relax", "said"),
    [
        (lambda m: ["asign"], "did you mean 'assign'"),
        (lambda m: ["x[("], "no constraint"),
        (lambda m: [m.x], "'x' is a Var"),
        (lambda m: [assignment().assign], "another model"),
        (lambda m: None, "expected a constraint"),
    ],
)
def test_a_bad_choice_of_rows_is_refused(relax, said):
    model = assignment(agents=2, jobs=3)
    with pytest.raises(ucgap.InputError, match=said):
        ucgap.decompose(model, relax(model))


def test_a_disjunction_is_taken_once_it_is_transformed():
    model = assignment(agents=2, jobs=6)
    model.either = Disjunction(expr=[[model.x[0, 0] == 1], [model.x[0, 1] == 1]])
    pyo.TransformationFactory("gdp.bigm").apply_to(model)
    result = ucgap.solve(ucgap.decompose(model, [model.assign]), gap=0)
    assert result.cost == pytest.approx(optimum_of(model))
    result.load_into(model)
    assert sum(own.binary_indicator_var.value for own in model.either.disjuncts) == 1


def test_only_load_into_changes_the_model_and_the_split_keeps_its_own_copy():
    model = lot_sizing()
    optimum = optimum_of(model)
    split = ucgap.decompose(model, [model.capacity])
    model.capacity.deactivate()
    result = ucgap.solve(split, gap=0)
    assert result.cost == pytest.approx(optimum)
    assert all(v.value is None or v.fixed for v in model.component_data_objects(pyo.Var))
    result.load_into(model)
    assert pyo.value(model.total) == pytest.approx(result.objective)
    with pytest.raises(ucgap.InputError, match="has no variable"):
        result.load_into(assignment())


@pytest.mark.parametrize(
    ("name", "change", "broken"),
    [
        ("overtime[0]", -1000, "bound: overtime[0]"),
        ("item[0].set_up[1]", 0.5, "whole number: item[0].set_up[1]"),
        ("item[1].made[2]", 0.001, "constraint: item[1].flow[2]"),
    ],
)
def test_the_check_finds_a_planted_fault(name, change, broken):
    model = lot_sizing()
    split = ucgap.decompose(model, [model.capacity])
    values = ucgap.solve(split, "milp").values
    assert ucgap.check(split, values).ok
    verdict = ucgap.check(split, values | {name: values[name] + change})
    assert any(str(violation).startswith(broken) for violation in verdict.violations)


def test_the_check_finds_a_false_cost_or_bound():
    model = assignment(maximises=True)
    split = ucgap.decompose(model, [model.assign])
    stated = ucgap.solve(split, "bundle").to_dict()
    assert ucgap.check(split, stated).bound == "unverified"
    assert not ucgap.check(split, stated | {"cost": stated["cost"] - 1})
    assert not ucgap.check(split, stated | {"objective": stated["cost"]})
    assert ucgap.check(split, stated | {"lower_bound": stated["cost"] + 1}).bound == "false"
