"""Sizes past which input is refused at once. Each is far above any real case."""

FILE_BYTES = 256 * 2**20
UNPACKED_BYTES = 512 * 2**20
NESTING = 32
UNITS = 100_000
PERIODS = 10_000
# Units, buses or lines times periods: the size of the largest table that a solve holds.
TABLE_CELLS = 20_000_000
NAME_LENGTH = 200
MAGNITUDE = 1e15
TREE_DEPTH = 100_000  # of a proof; `branch` ends after half as many nodes
