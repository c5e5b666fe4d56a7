import json

import openpyxl
import pandas as pd
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import ucgap
from support.cases import (
    DATA,
    HOSTILE,
    LITERATURE,
    SMALL,
    case_of,
    hostile_case,
    small,
    small_path,
    unit,
)
from support.generate import random_case


def assert_round_trips(case, folder):
    for name in ("c.json", "c.xlsx", "c"):
        ucgap.save(case, folder / name)
        assert ucgap.load(folder / name) == case
    assert ucgap.from_tables(**ucgap.to_tables(case)) == case


@pytest.mark.parametrize(
    "source",
    [
        *map(small_path, SMALL),
        *LITERATURE,
        "pglib:rts_gmlc/2020-07-06",
        DATA / "samples" / "case-1.json",
    ],
    ids=lambda source: str(source).split("/")[-1],
)
def test_a_case_comes_back_equal(source, tmp_path):
    assert_round_trips(ucgap.load(source), tmp_path)


NAMES = st.one_of(
    st.sampled_from(
        [
            *HOSTILE,
            "1",
            "1.0",
            "01",
            "'a",
            "-",
            "NA",
            "period",
            "TRUE",
            "a b",
            "_x0041_",
            "#N/A",
            "2,0",
            "Notes",
        ]
    ),
    st.text(st.characters(categories=["L", "N", "P", "S"]), min_size=1, max_size=8),
)


@settings(max_examples=60)
@example(seed=7, names=[":", "=1+1", "-", ";"])
@example(seed=0, names=["=1+1", "00", "#N/A", "0"])
@example(seed=0, names=["a", "b", "h", "MW"])
@given(
    seed=st.integers(0, 999), names=st.lists(NAMES, min_size=4, max_size=4, unique_by=str.casefold)
)
@pytest.mark.long
def test_generated_cases_come_back_equal(seed, names, tmp_path_factory):
    text = json.dumps(random_case(seed, extended=True, units=3, periods=3).to_dict())
    for old, new in zip(("g0", "g1", "wind", "b0"), names, strict=True):
        text = text.replace(f'"{old}"', json.dumps(new))
    assert_round_trips(ucgap.Case.from_dict(json.loads(text)), tmp_path_factory.mktemp("case"))


def test_names_are_no_formulas(tmp_path):
    assert_round_trips(hostile_case(), tmp_path)
    ucgap.save(ucgap.solve(hostile_case(), "milp"), tmp_path / "r.xlsx")
    for book in ("c.xlsx", "r.xlsx"):
        cells = [
            cell for page in openpyxl.load_workbook(tmp_path / book) for row in page for cell in row
        ]
        assert {cell.data_type for cell in cells if cell.value == "=1+1"} == {"s"}
    assert "\n'=1+1," in (tmp_path / "c" / "units.csv").read_text("utf-8")


def test_the_smallest_case_from_dataframes():
    units = pd.DataFrame(
        {"Pmax (MW)": [100, 100], "linear": [10, 50], "initial_h": 5}, index=["a", "b"]
    )
    built = ucgap.from_tables(units, pd.Series([60, 130]), name="test")
    assert built == case_of([unit("a", 10), unit("b", 50)], [60, 130])


def test_a_result_is_saved_in_each_format(tmp_path):
    result = ucgap.solve(small("loop-prices"), "bundle")
    for name in ("r.json", "r.xlsx", "r"):
        ucgap.save(result, tmp_path / name)
    assert ucgap.load_result(tmp_path / "r.json").to_dict() == result.to_dict()
    for prices in (
        pd.read_csv(tmp_path / "r" / "prices.csv"),
        pd.read_excel(tmp_path / "r.xlsx", "prices"),
    ):
        assert prices.iloc[0].tolist() == pytest.approx([1, 10, 50, 90])


def test_samples_of_the_first_formats_still_open_whole():
    case, result = (DATA / "samples" / f"{kind}-1.json" for kind in ("case", "result"))
    assert ucgap.load(case).to_dict() == json.loads(case.read_text(encoding="utf-8"))
    assert ucgap.load(DATA / "samples" / "case-1") == ucgap.load(case)
    assert (
        json.loads(result.read_text(encoding="utf-8")).items()
        <= ucgap.load_result(result).to_dict().items()
    )
    assert ucgap.load_result(result).case_hash == ucgap.load(case).hash
    assert ucgap.check(case, result).ok


def test_a_sample_with_shadow_prices_emissions_and_a_mix_still_opens_whole():
    case, result = (DATA / "samples" / f"{name}.json" for name in ("case-1", "result-1-priced"))
    assert (
        json.loads(result.read_text(encoding="utf-8")).items()
        <= ucgap.load_result(result).to_dict().items()
    )
    check = ucgap.check(case, result)
    assert check.ok
    assert check.dual_at_least <= check.dual_at_most <= check.cost


def test_a_failed_write_leaves_the_old_output_whole(tmp_path, monkeypatch):
    from ucgap.formats.tables import csv_folder

    def full_disk(grid, path):
        path.write_text("half", encoding="utf-8")
        raise OSError(28, "No space left on device")

    ucgap.save(small("islands"), tmp_path / "c")
    monkeypatch.setattr(csv_folder, "write_csv", full_disk)
    with pytest.raises(ucgap.InputError, match="No space left"):
        ucgap.save(small("two-caps"), tmp_path / "c")
    assert ucgap.load(tmp_path / "c") == small("islands")
    assert [path.name for path in tmp_path.iterdir()] == ["c"]


def test_a_rewritten_folder_keeps_no_stale_table(tmp_path):
    for name in ("islands", "two-caps"):
        ucgap.save(small(name), tmp_path / "c")
    assert ucgap.load(tmp_path / "c") == small("two-caps")
