import pytest

from support.cases import case_of, unit
from support.states import rows, state_of
from ucgap.models.runs.budget import Budget, Effort
from ucgap.models.runs.run import Run

CASE = case_of([unit("a", 10)], [50])


@pytest.mark.parametrize(
    ("budget", "steps"),
    [
        (Budget(steps=3), 3),
        (Budget(work=25), 3),
        (Budget(sweeps=8), 4),
        (Budget(steps=3, work=15), 2),
    ],
)
def test_a_loop_ends_at_the_first_limit_that_it_reaches(budget, steps):
    run = Run(CASE)
    run.sweeps = 100  # those of earlier stages do not count
    effort = Effort(budget, run)
    while not effort.is_spent:
        effort.count_step(work=10)
        run.sweeps += 2
    assert effort.steps == steps


def test_a_step_that_would_pass_the_limit_of_sweeps_cannot_be_afforded():
    effort = Effort(Budget(sweeps=5), Run(CASE), earlier_sweeps=4)
    assert effort.can_afford(sweeps=1)
    assert not effort.can_afford(sweeps=2)


def test_a_share_of_the_time_binds_only_under_a_time_limit():
    budget = Budget(share_of_time=0.5)
    assert not Effort(budget, Run(CASE)).is_spent
    assert Effort(budget, Run(CASE, time_limit=1e-9)).is_spent


def test_a_loop_has_stalled_when_its_last_steps_gain_too_little_of_what_is_at_stake():
    effort = Effort(Budget(patience=2, least_share=0.1), Run(CASE))
    stalls = []
    for bound in (0, 50, 60, 65, 66):
        effort.note_progress(bound)
        stalls.append(effort.has_stalled(at_stake=100))
    assert stalls == [False, False, False, False, True]
    assert not effort.has_stalled(at_stake=50)


def test_a_cheap_loop_is_not_ended_for_stalling():
    effort = Effort(Budget(patience=1, work_before_a_stall=10), Run(CASE))
    effort.note_progress(0)
    effort.note_progress(0)
    assert not effort.has_stalled(at_stake=1)
    effort.count_step(work=10)
    assert effort.has_stalled(at_stake=1)


def test_the_longer_limits_hold_until_there_is_a_schedule():
    state = state_of(CASE)
    effort = Effort(Budget(steps=1, without_a_schedule=Budget(steps=5)), state.run, steps=2)
    assert not effort.is_spent
    state.improver.exact_cost(rows("1"))
    assert effort.is_spent
