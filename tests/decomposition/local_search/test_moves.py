from support.states import rows, texts
from ucgap.decomposition.local_search.moves import neighbours


def test_a_run_is_dropped_trimmed_stretched_split_and_shifted():
    listed = set(texts(neighbours(rows("0111100")[0], 1, 2)))
    assert {"0000000", "0011100", "0111110", "0100100", "0011110"} <= listed
    assert "0101100" not in listed  # a gap shorter than the minimum down time
    assert "0011101" not in listed  # two changes
