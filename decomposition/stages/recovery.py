"""The stages of `bundle` and `cuts`: maximise the dual, tighten it, and recover schedules."""

import contextlib
from collections.abc import Iterator
from functools import cached_property, partial, reduce
from itertools import chain

import numpy as np

from ...models.common.arrays import Commitment
from ...models.common.display import counted, money, percent
from ...models.problem.problem import Problem
from ...models.runs.account import Account
from ...models.runs.run import Stopped, finite
from ..dual.iteration import Stopping, iterations
from ..heuristics.crossover import crossed
from ..heuristics.rounding import quantiles, rounded, undecided
from ..master.column_generation import ColumnGeneration
from ..master.separation import Separation
from ..relaxation.by_row import Multipliers
from ..rules.departures import Restarting
from .annealing import Annealing
from .exact_prices import exact_dual, report_prices, why_not_exact
from .partner import Partner
from .parts import Parts

_NOISE = 0.3  # the most that a quantile moves, as a share of the way to the next


class Recovery:
    """It follows `separation` to the tightened dual, once there is one."""

    def __init__(self, parts: Parts) -> None:
        self.parts = parts
        self._run = parts.dual.run
        self._details = parts.account.details
        self._plain = ColumnGeneration(parts.dual, parts.settings.box_step)
        self._priced = self._plain  # whose multipliers are the convex-hull prices
        self.separation = Separation(self._plain, parts.settings.cut_rounds)
        self._optima: dict[bytes, tuple[float, Commitment]] = {}
        self._trials = 0
        self._gain_of_cuts = 0.0
        self._rounded = object()
        self._chance = np.random.default_rng(0)

    @contextlib.contextmanager
    def after_dual_and_rounding(self) -> Iterator[None]:
        run = self._run
        plain = self._plain
        settings = self.parts.settings
        first, fine = (
            partial(plain.maximise, goal) for goal in (settings.first_dual, settings.fine_dual)
        )
        try:
            rounding = {"annealing": self.anneal} if settings.anneals else {"rounding": self.round}
            run.until_proven({"dual": first} | rounding)
            if plain.distance > settings.fine_dual.tolerance:
                run.until_proven({"finer dual": fine})
                if settings.is_small:
                    run.until_proven({"finer rounding": self.round})
            yield
            if settings.exact_prices and plain.is_solved and plain.is_relaxed:
                with run.stage("exact prices"), run.outlasting_a_stop():
                    self._priced = exact_dual(plain, settings, settings.fine_dual)
        finally:
            self._report()

    def cut_and_round(self) -> None:
        """Work on the bound and on the cost in turn, for as long as each pays."""
        settings = self.parts.settings
        stages = {"cuts": self._tighten} if settings.has_cuts else {}
        if settings.anneals:
            stages["annealing"] = self.anneal
        elif settings.has_cuts or not settings.is_small:
            stages["tight rounding" if settings.has_cuts else "finer rounding"] = self.round_again
        self._run.while_paying(stages, settings.passes)

    def _tighten(self) -> None:
        run = self._run
        separation = self.separation
        before = self._run.bound
        try:
            separation.tighten()
        finally:
            self._gain_of_cuts += run.bound - before
            self._details.update({"cut_rounds": separation.rounds, "bound_with_cuts": run.bound})

    def round(self) -> None:
        """Descend from the plain rounding of the master's present solution."""
        generation = self.separation.generation
        combination = generation.combination()
        self._details["undecided_commitments"] = undecided(combination)
        self.descend(rounded(combination, quantiles(generation.master.group)))

    def round_again(self) -> None:
        """For a large fleet: a dive, two descents side by side, and their cross with the best."""
        run = self._run
        generation = self.separation.generation
        settings = self.parts.settings
        if settings.is_small or settings.in_pyomo or generation.dual.problem.needs_blocks:
            return self.round()
        group = generation.master.group
        best = run.schedule.on if run.schedule else None
        usual = quantiles(group)
        shift = self._chance.random(len(group))[group]
        # A second dive from the same solution needs other quantiles, to come out differently.
        noise = _NOISE * (2 * shift - 1) / np.bincount(group)[group]
        one = settings.dive.round(
            generation, usual + noise * (generation.solution is self._rounded)
        )
        self._rounded = generation.solution
        optima = [best]
        other = rounded(generation.combination(), (usual + shift) % 1)
        start = self._annealing.start_from(one) if settings.anneals_starts else lambda _: other
        with self._partner.descending(generation.dual, start):
            optima.append(self.descend(one))
        optima.append(self._partner.found)
        found = [on for on in optima if on is not None]
        if found and not run.proven:
            child = reduce(partial(crossed, generation.dual, self.parts.dispatch), found)
            self.descend(child)
        return None

    @cached_property
    def _partner(self) -> Partner:
        return Partner(self.parts)

    def anneal(self) -> None:
        """Its model is exact here, so a descent is needed only to repair what it left short."""
        run = self._run
        generation = self.separation.generation
        combination = generation.combination()
        self._details["undecided_commitments"] = undecided(combination)
        on = rounded(combination, quantiles(generation.master.group))
        try:
            on = self._annealing.improved(on)
        except Stopped:
            with run.grace():
                if not run.schedule and (search := self.parts.search_from(on)) and search.repair():
                    search.offer()
            raise
        if run.offer(self.parts.dispatch.finish(on)) is not None:
            run.log()
        else:
            self.descend(on)

    @cached_property
    def _annealing(self) -> Annealing:
        return Annealing(self.parts)

    def restart(self) -> None:
        """Descend from the augmented iteration, at the best multipliers and at the first."""
        dual = self.parts.dual
        limit = self._trials + self.parts.settings.search.trials * 2 // 5
        iterated = map(self._iterated, (dual.best.multipliers, dual.start))
        perturbed = self.parts.settings.starts.by_perturbation(dual, dual.best.responses.on)
        for number, on in enumerate(chain(iterated, perturbed), start=1):
            self.descend(on)
            if self._run.proven or (self._trials >= limit and self._optima) or number == 8:
                return

    def _iterated(self, start: Multipliers) -> Commitment:
        own = self.parts.own_schedules()
        stopping = Stopping()
        for state in iterations(Restarting(), self.parts.dual, start, own.can_be_served, stopping):
            if state.worst_violation <= stopping.tolerance:
                break
        return state._responses.on

    def settle_by_sub_mip(self) -> None:
        """Leave to a MILP the decisions on which the local optima and the master differ."""
        generation = self.separation.generation
        everyone = np.ones(len(self.parts.dual.problem.fleet))
        seeds = [on for _, on in sorted(self._optima.values(), key=lambda found: found[0])[:4]]
        seeds += [rounded(generation.combination(), end * everyone) for end in (0.001, 0.999)]
        sub_mip = self.parts.settings.sub_mip
        cuts = self.separation.binding()
        for count in sub_mip.solve(generation.dual, self.parts.dispatch, seeds, cuts):
            self._details["milp_commitments"] = count

    def descend(self, on: Commitment) -> Commitment | None:
        """Returns the local optimum, if the start could be repaired."""
        run = self._run
        guided = self.parts._replace(dual=self.separation.generation.dual)
        if (search := guided.search_from(on)) is None:
            return None
        if is_repaired := search.repair():
            if run.schedule is None:
                search.offer()
                run.log()
            if not run.proven:
                # The search's costs are a little off the exact ones, so it aims a little lower.
                search.improve(0.98 * run.target_gap)
            if all(search.present.value < value for value, _ in self._optima.values()):
                search.offer()
                self._details["repair_moves"] = search.repair_moves
                run.log()
            self._optima[search.on.tobytes()] = search.present.value, search.on
        self._trials += search.trials
        return search.on if is_repaired else None

    def _report(self) -> None:
        account = self.parts.account
        details = self._details
        account.iterations = self._plain.steps or account.iterations
        if "cut_rounds" in details:
            found = len(self.separation.cuts)
            binding = len(self.separation.binding())
            details["cuts_found"] = found
            details["cuts_binding"] = binding
            self._run.notes.append(
                f"{counted(found, 'cut')} in {counted(details['cut_rounds'], 'round')}, of which "
                f"{binding:,} bind, raised the bound by {money(self._gain_of_cuts)}."
            )
        report_dual(self._plain, account)
        report_prices(self._priced, account)
        details.setdefault("milp_commitments", 0)
        if "undecided_commitments" in details:
            said = (
                f"The dual left {counted(details['undecided_commitments'], 'commitment')} undecided"
            )
            if details.get("repair_moves"):
                said += (
                    f"; the best start was repaired in {counted(details['repair_moves'], 'move')}"
                )
            if details["milp_commitments"]:
                said += f"; a MILP settled {counted(details['milp_commitments'], 'commitment')}"
            self._run.notes.append(f"{said}.")


def report_dual(generation: ColumnGeneration, account: Account) -> None:
    details = account.details
    steps = counted(generation.steps, "step")
    details["dual_steps"] = generation.steps
    details["dual_solved"] = generation.is_solved
    details["dual_distance"], details["dual_at_most"] = map(
        finite, (generation.distance, generation.ceiling)
    )
    details["dual_is_relaxed"] = generation.is_relaxed
    if not generation.is_solved:
        account.run.notes.append(f"The dual was stopped short of its optimum, after {steps}.")


def explain_open_gap(problem: Problem, account: Account) -> None:
    run = account.run
    details = account.details
    what = "What remains is duality gap, bound that the dual did not reach"
    if run.schedule is None or run.proven:
        return
    closers = "The methods branch and hybrid"
    if details["dual_is_relaxed"]:
        what = f"What remains is duality gap, bound that is lost because {why_not_exact(problem)}"
        closers = "The methods milp and hybrid"
    elif details["dual_solved"]:
        what = "No Lagrangian bound can be higher, so what remains is duality gap"
        if "cut_rounds" in details:
            what = "What remains is duality gap that no cut closed"
    run.notes.append(
        f"The search ended by itself at a gap of {percent(run.gap)}. {what}, or a saving that the "
        f"search did not find. {closers} can close it."
    )
