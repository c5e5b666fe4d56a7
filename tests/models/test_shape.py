"""The shape of the code: one for every resource, and folders of one job."""

import os
import re
import subprocess
import sys
from collections import Counter

import pytest

from support.cases import ROOT

FOLDERS = ("models", "decomposition", "reference", "solving", "harness", "interface", "formats")
SOURCE = [path for top in FOLDERS for path in (ROOT / top).rglob("*.py")]
USE_THE_TOY = """
import support.toy_resource, ucgap
from support.cases import case_of, unit
shifter = {"name": "s", "most_mw": [20, 25]}
case = case_of([unit("a", 10), unit("b", 50)], [130, 50], shifters=[shifter])
for method in ("milp", "alr", "bundle"):
    result = ucgap.solve(case, method)
    assert round(result.cost, 4) == 170 * 10 + 10 * 50 and result.lower_bound <= result.cost
    assert result.put_off_mw["s"].round(4).tolist() == [20, -20]
ucgap.save(case, "case.xlsx")
ucgap.save(result, "result")
assert ucgap.load("case.xlsx") == case and "shifter_most_mw" in ucgap.to_tables(case)
assert ucgap.check(case, "result").ok and ucgap.check(case, result).bound == "unverified"
tighter = case.with_fields(shifters=[{"name": "s", "most_mw": 19}])
assert ucgap.check(tighter, result).violations[0].where == "shifter s"
assert "s, put_off_mw" in ucgap.compare(case, [result]).to_html()
"""


@pytest.mark.slow
def test_a_resource_from_outside_the_package_is_handled_everywhere(tmp_path):
    # A process of its own, since the new table would stay on every case.
    environment = os.environ | {"PYTHONPATH": str(ROOT / "tests")}
    ended = subprocess.run(
        [sys.executable, "-c", USE_THE_TOY],
        cwd=tmp_path,
        env=environment,
        capture_output=True,
        text=True,
    )
    assert ended.returncode == 0, ended.stderr


@pytest.mark.parametrize("kind", ["renewable", "flexible.?load", r"\bstorage\b", r"\blinks?\b"])
def test_few_files_name_a_kind(kind):
    naming = [
        p
        for p in SOURCE
        if not {"formats", "wishes.py"} & set(p.relative_to(ROOT).parts)
        and re.search(kind, p.read_text("utf-8"), re.IGNORECASE)
    ]
    assert 3 <= len(naming) <= 8


def test_no_folder_has_more_than_14_modules():
    assert max(Counter(path.parent for path in SOURCE).values()) <= 14
