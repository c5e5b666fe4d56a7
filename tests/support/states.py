"""The state that a method's stages share, for tests of one part."""

import numpy as np

from ucgap.decomposition.master.column_generation import Goal
from ucgap.decomposition.stages.state import Setup, State
from ucgap.models.problem.problem import Problem
from ucgap.models.runs.run import Run


def state_of(case, gap=1e-3, **setup):
    return State(Problem.of(case), Run(case, gap), Setup(**setup))


def at_the_dual_optimum(case):
    state = state_of(case, gap=0)
    state.plain.maximise(Goal(tolerance=1e-9))
    return state


def rows(*texts):
    """A commitment, written as one text of 0 and 1 for each unit."""
    return np.array([[state == "1" for state in text] for text in texts])


def texts(on):
    return ["".join(str(int(state)) for state in row) for row in on]
