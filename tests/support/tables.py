"""Write a few CSV tables, and read them as a case."""

import warnings

import pytest

import ucgap


def written(path, usual, **tables):
    """The `usual` tables, but for those given. One whose text is empty is left out."""
    for name, text in (usual | tables).items():
        if text:
            (path / f"{name}.csv").write_text(text, "utf-8")
    return path


def read(path, columns=None):
    """The case, and its warnings."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        case = ucgap.load(path, columns=columns)
    return case, "\n".join(str(warning.message) for warning in caught)


def refusal(path, columns=None):
    with pytest.raises(ucgap.InputError) as caught:
        read(path, columns)
    return caught.value
