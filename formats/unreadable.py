"""What a file that holds no case seems to be, and what to do with it."""

import re
from pathlib import Path

from ..models.common.errors import InputError, shown

TEMPLATE = "For a template to fill in, run: ucgap convert kazarlis-10 my-case.xlsx"
_SAVE_AS_XLSX = "save it as a plain .xlsx"
_COPY = "copy its numbers into tables"
_NEVER_RUN = f"ucgap runs no code, so {_COPY}"
# By a pattern in the first bytes: what it is, and the cure.
_BINARY = {
    rb"^\xd0\xcf\x11\xe0": ("an old .xls or a locked workbook", _SAVE_AS_XLSX),
    rb"^PK.{28}mimetypeapplication/vnd.oasis.opendocument.spr": (
        "a spreadsheet of LibreOffice",
        _SAVE_AS_XLSX,
    ),
    rb"^%PDF": ("a PDF", _COPY),
    rb"^(\x89PNG|\xff\xd8\xff|GIF8)": ("a picture", _COPY),
    rb"^PAR1": ("a Parquet file", "read it with pandas, and give it to ucgap.from_tables"),
    rb"^\x80[\x02-\x05]": ("a Python pickle", "load it, and give it to ucgap.from_tables"),
    rb"^\x93NUMPY": ("a NumPy array", "load it, and give it to ucgap.from_tables"),
    rb"^SQLite format": ("an SQLite database", "export its tables as CSV files"),
    rb"^(7z\xbc\xaf|Rar!|BZh|\xfd7zXZ)": ("an archive", "unpack it, and give what it holds"),
}
_TEXT = {
    r"(?im)^\s*(param|set)\s+[\w:][^;]*:=": ("AMPL or Pyomo data", _COPY),
    r"(?im)^\s*(sets?|parameters?|table|scalars?)\s+\w+[^;=]*(/|\()": ("a GAMS model", _COPY),
    r"(?m)^(import \w|from [\w.]+ import|def \w+\()": (
        "a Python script",
        "give its data to ucgap.from_tables, or a Pyomo model as model.py:build with --relax",
    ),
    r"(?m)^using [A-Z]": ("a Julia script", _NEVER_RUN),
    r"(?im)^(NAME\b.*\n)?ROWS\s*$|^(minimi[sz]e|maximi[sz]e|min|max)\s*$": (
        "an LP or MPS model",
        "only a Pyomo model can be decomposed, so give its units and load as tables",
    ),
    r"(?i)END OF BUS DATA": ("a PSS/E network", "convert it with MATPOWER's psse2mpc"),
    r"^\s*<": ("XML or a web page", "if it was downloaded, fetch the raw file"),
    r"(?m)^\s*[\w.]+\s*=\s*[\[({]": ("arrays of a script or a modelling language", _NEVER_RUN),
    r"(?m)\A(\s*#.*\n)*\s*[\w ]+:\s*\n\s+\S": ("YAML", "write it as JSON"),
    r"(?m)(^.*\d[\s,;|]+[-\d].*\n){2}": (
        "a table",
        "save the units as units.csv and the load as demand.csv, and give their folder",
    ),
}


def _refusal(source: str, what: str, cure: str) -> InputError:
    return InputError(
        f"{source}: not a format that ucgap reads. It seems to be {what}; {cure}", advice=[TEMPLATE]
    )


def refuse_if_binary(content: bytes, path: Path) -> None:
    for pattern, (what, cure) in _BINARY.items():
        if re.search(pattern, content[:200], re.DOTALL):
            raise _refusal(str(path), what, cure)
    if content.startswith(b"PK") and b"xl/" not in content and path.suffix.lower() != ".xlsx":
        if b"word/" in content:
            raise _refusal(str(path), "a Word document", _COPY)
        raise _refusal(str(path), "a zip archive", "unpack it, and give what it holds")


def unknown_text(text: str, source: str) -> InputError:
    for pattern, (what, cure) in _TEXT.items():
        if re.search(pattern, text[:5000]):
            return _refusal(source, what, cure)
    cure = (
        "a case is JSON, a workbook, a folder of CSV files, or a file of MATPOWER, PyPSA or the "
        "OR-Library"
    )
    return _refusal(source, f"text that begins with {shown(text.split()[0])}", cure)
