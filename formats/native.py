"""The native JSON formats, `ucgap-case/1` and `ucgap-result/1`."""

from typing import Any

from pydantic import ValidationError

from ..models.case.case import CASE_FORMAT, Case
from ..models.common.errors import InputError, shown
from ..models.runs.result import RESULT_FORMAT, RUN_FORMAT, Result
from ..models.runs.split_result import result_with
from .unreadable import TEMPLATE


def _without_format(data: dict[str, Any], source: str, expected: str) -> dict[str, Any]:
    found = str(data.get("format", expected)).strip().lower()
    if found != expected:
        is_newer = found.startswith(expected.split("/")[0] + "/")
        hint = "; a newer ucgap may read it" if is_newer else ""
        raise InputError(
            f"{source}, format: expected '{expected}', found {shown(data['format'])}{hint}"
        )
    return {key: value for key, value in data.items() if key != "format"}


def read_native_case(data: dict[str, Any], source: str, name: str) -> Case:
    try:
        return Case.from_dict({"name": name} | _without_format(data, source, CASE_FORMAT), source)
    except InputError as error:
        if "format" in data or isinstance(data.get("units"), list):
            raise
        advice = ["This is JSON, but in the layout of no project that ucgap knows.", TEMPLATE]
        raise InputError(*error.faults, advice=advice) from None


def result_from(data: dict[str, Any], source: str) -> Result:
    if data.get("format") == RUN_FORMAT:
        if not isinstance(data.get("result"), dict):
            raise InputError(f"{source}: this run of a study has no result: {data.get('error')}")
        data = data["result"]
    if not data.keys() & {"format", "commitment"}:
        raise InputError(f"{source}: not a result: it has no 'format' and no 'commitment'")
    fields = {
        k: v for k, v in _without_format(data, source, RESULT_FORMAT).items() if v is not None
    }
    try:
        result = result_with(fields)
        _ = result.scenarios
    except ValidationError as error:
        faults = [f"{source}, {'.'.join(map(str, e['loc']))}: {e['msg']}" for e in error.errors()]
        raise InputError(*faults) from None
    return result
