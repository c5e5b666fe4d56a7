"""Checks the answers to the lessons' exercises, and remembers the functions that were right."""

import contextlib
import inspect
import math
import pickle
import re
from collections.abc import Callable
from numbers import Real
from pathlib import Path
from types import FunctionType
from typing import Any

import cloudpickle
import numpy as np
import pyomo.environ as pyo
import trials
from trials import Mistake

_HERE = Path(__file__).parent
_MY_ANSWERS = _HERE / "my_answers"
Test = Callable[[Any], None]


class WrongAnswer(AssertionError):
    def _render_traceback_(self) -> list[str]:
        """A notebook shows the hint alone."""
        return [str(self)]


def _near(*values: float, within: float = 0.01) -> Test:
    def test(answer: Any) -> None:
        if not isinstance(answer, Real | np.ndarray):
            raise Mistake("The answer is a number.")
        if not any(math.isclose(float(answer), value, abs_tol=within) for value in values):
            raise Mistake("")

    return test


def _is_false(answer: Any) -> None:
    if not isinstance(answer, bool | np.bool_) or answer:
        raise Mistake("")


def _minimum_up_times(add: Any) -> None:
    trials.minimum_up_times(add, _worked("1b", {"pyo": pyo}))


# Each exercise's test, and its hint.
EXERCISES: dict[str, tuple[Test, str]] = {
    "1a": (_near(2560), "B cannot go below its minimum. Both pay their no-load cost."),
    "1b": (trials.several_hours, "A unit that is on in hour 0 has started in that hour."),
    "1c": (_minimum_up_times, "The sum has min_up terms, of which the last is hour t itself."),
    "2a": (_near(2000), "Only A runs at 15. Take its profit off 15 × 140."),
    "2b": (_near(700), "Draw the straight line between the two points."),
    "2c": (_near(200, 260), "Some price must call forth just that demand."),
    "3a": (trials.subproblem, "Each sum ends with hour t itself, and the unit was off before."),
    "3b": (
        trials.best_commitment,
        "Begin at unit.initial. A start from state s costs unit.start_cost(-s). The list holds "
        "0 or 1, and not the states.",
    ),
    "3c": (_near(36.76, within=0.1), "Raise price[9] in small steps until the unit is on there."),
    "4a": (trials.step_length, "Try a constant divided by k, and then try other constants."),
    "4b": (trials.relax_balance, "k begins at 1, and a unit that is off supplies nothing."),
    "4c": (
        trials.relax,
        "Keep the reserve price from going negative. Make new arrays in each iteration: += would "
        "change those in your earlier records too.",
    ),
    "5a": (_near(60), "A shortfall is positive, and so raises the price that the unit sees."),
    "5b": (trials.answer, "Take what an hour off pays in the proximal term off the net cost."),
    "5c": (_near(0.75, within=0.005), "Find θ first. Then 1/ε = cN / θ."),
    "5d": (trials.papers_method, "Step 1 moves no price, and the step length is c."),
    "6a": (trials.dispatch_lp, "Count each unit's minimum output, in the balance and in the cost."),
    "6b": (_near(0.1, within=0.001), "Divide by the cost, and give a fraction, not a percentage."),
    "6c": (trials.saving_of_the_polish, "A result has an own_cost beside its cost."),
    "7a": (_near(70), "Multiply each injection by its bus's factor."),
    "7b": (_near(14), "Output at this bus loads the line, so it is worth less than λ."),
    "7c": (_near(20), "Each pays ν times its tonnes on top of its cost."),
    "8a": (_is_false, "Compare it with our bound."),
    "8b": (_near(255 / 2850, within=0.001), "Take the peak off the capacity, and divide by it."),
    "9a": (trials.beats_the_lp, "Which constraints make a knapsack? Keep those in the blocks."),
    "9b": (_near(5), "The cheapest mix has two fifths of a unit B for each copy."),
    "9c": (_near(320), "It loses money at that price, and by itself it would stay off."),
    "10a": (trials.lifts_the_bound, "Try a lower price with a higher kappa."),
    "10b": (_near(4), "Divide by 80, and round up."),
    "11a": (trials.wins_the_race, "Try a step length of about 0.02 * 0.95**state.number."),
    "11b": (_is_false, "Compare it with the dual optimum."),
    "12a": (_near(25), "It buys 1 MWh to sell 0.8."),
    "12b": (_near(0.0625, within=0.001), "Set 600 equal to the probability times the net saving."),
}


def check(exercise: str, answer: object) -> None:
    """Say whether the answer is right. An error in your own code is shown as it is."""
    test, hint = EXERCISES[exercise]
    try:
        if answer is ...:
            raise NotImplementedError
        test(answer)
    except NotImplementedError:
        print(f"Exercise {exercise} is not answered yet.")
        return
    except Mistake as mistake:
        said = " ".join(filter(None, ["Not yet.", str(mistake), f"Hint: {hint}"]))
        raise WrongAnswer(said) from None
    if isinstance(answer, FunctionType):
        _MY_ANSWERS.mkdir(exist_ok=True)
        (_MY_ANSWERS / f"{exercise}.pickle").write_bytes(cloudpickle.dumps(answer))
    print("Right.")


def recall(exercise: str) -> Any:
    """Your function that passed `check`, even in another lesson; or else the worked answer."""
    # What one version of Python has saved, another may fail to load in any way.
    with contextlib.suppress(Exception):
        mine = pickle.loads((_MY_ANSWERS / f"{exercise}.pickle").read_bytes())
        print(f"Using your answer to exercise {exercise}.")
        return mine
    print(f"Using the worked answer to exercise {exercise}.")
    return _worked(exercise, inspect.stack(0)[1].frame.f_globals)


def worked_answers() -> dict[str, str]:
    text = (_HERE / "solutions.py").read_text(encoding="utf-8")
    return dict(re.findall(r"# %% (\w+)\n(.*?)(?=\n# %%|\Z)", text, re.DOTALL))


def _worked(exercise: str, names_of_the_lesson: dict[str, Any]) -> Any:
    source = worked_answers()[exercise]
    names = dict(names_of_the_lesson)
    exec(source, names)
    return names[re.findall(r"^def (\w+)", source, re.MULTILINE)[0]]
