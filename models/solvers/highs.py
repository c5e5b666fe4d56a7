"""The one place that calls HiGHS: a persistent LP or MILP, given as arrays."""

import contextlib
import math
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any, Self

import highspy
import numpy as np
from scipy import sparse

from ..common.arrays import Array, ColumnValues, Flags, Indices
from ..runs.base_run import BaseRun, Stopped

_STATUS = highspy.HighsModelStatus
_INFEASIBLE = (_STATUS.kInfeasible, _STATUS.kUnboundedOrInfeasible)
_SECONDS_TO_WIND_DOWN = 1.0
DUAL_SIMPLEX, PRIMAL_SIMPLEX = 1, 4
# On unit commitment these two cost more time than they save.
PROVING = {"mip_find_analytic_centre": False, "mip_heuristic_run_feasibility_jump": False}
# For a search that is to find a schedule and prove nothing: few nodes and few cuts.
SEEKING = PROVING | {
    "mip_max_nodes": 10,
    "mip_allow_restart": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_detect_symmetry": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_pool_soft_limit": 1,
    "mip_pscost_minreliable": 0,
}


class SolverError(RuntimeError):
    """HiGHS refused a model or could not solve it."""


class Unbounded(SolverError):
    """An LP's objective falls without end, which only a user's own model can do."""


@dataclass(frozen=True)
class LpSolution:
    objective: float
    values: ColumnValues
    duals: Array  # the rise in the objective for a unit rise in each row's bound


@dataclass
class MipSolution:
    values: ColumnValues | None = None
    objective: float = math.inf
    bound: float = -math.inf  # infinite where the model is infeasible
    finished: bool = False  # whether the asked gap, or infeasibility, was proven


@contextlib.contextmanager
def scheduler_released() -> Iterator[None]:
    """A thread's first solve fixes its number of threads, which must not bind the user's next."""
    try:
        yield
    finally:
        highspy.Highs.resetThreadScheduler(False)


def _indices(values: Array) -> Array:
    return np.asarray(values, dtype=np.int32).ravel()


def _filled(values: Array | float, count: int) -> Array:
    return np.full(count, values, float) if np.ndim(values) == 0 else np.ravel(values).astype(float)


def _accept(status: Any, what: str) -> None:
    if status == highspy.HighsStatus.kError:
        raise SolverError(f"HiGHS refused {what}; the case's numbers may be too far apart in size")


class Program:
    """Minimise a linear objective. Changes keep the basis, so a re-solve starts warm."""

    def __init__(self, run: BaseRun, **options: Any) -> None:
        self._run, self._scale = run, run.cost_scale
        self._highs = highspy.Highs()
        self.columns = self.rows = 0
        self._is_polling = True
        self.set_options(output_flag=False, small_matrix_value=1e-12, **options)
        self._highs.cbSimplexInterrupt.subscribe(
            lambda event: event.interrupt(run.seconds_left <= 0)
        )

    def stop_polling(self) -> None:
        """For short LPs. A look at the clock in each pivot waits for Python's other threads."""
        if self._is_polling:
            self._highs.cbSimplexInterrupt.clear()
        self._is_polling = False

    @property
    def entries(self) -> int:
        return int(self._highs.getNumNz())

    @property
    def pivots(self) -> int:
        """Of the last LP."""
        return int(self._highs.getInfo().simplex_iteration_count)

    def get_options(self, names: Iterable[str]) -> dict[str, Any]:
        return {name: self._highs.getOptionValue(name)[1] for name in names}

    def set_options(self, **options: Any) -> None:
        for name, value in options.items():
            if self._highs.setOptionValue(name, value) == highspy.HighsStatus.kError:
                raise SolverError(f"HiGHS has no option {name} = {value!r}")

    def add_columns(
        self, cost: Array, lower: Array | float, upper: Array | float, matrix: Any = None
    ) -> Indices:
        """Add columns, with their entries in the first rows as a sparse `matrix`."""
        count = np.size(cost)
        entries = self._entries(None if matrix is None else matrix.tocsc(), count)
        bounds = _filled(lower, count), _filled(upper, count)
        _accept(
            self._highs.addCols(count, self._scale * _filled(cost, count), *bounds, *entries),
            "new columns",
        )
        self.columns += count
        return np.arange(self.columns - count, self.columns)

    def add_rows(self, lower: Array | float, upper: Array | float, matrix: Any) -> Indices:
        count = matrix.shape[0]
        bounds = _filled(lower, count), _filled(upper, count)
        _accept(
            self._highs.addRows(count, *bounds, *self._entries(matrix.tocsr(), count)), "new rows"
        )
        self.rows += count
        return np.arange(self.rows - count, self.rows)

    @staticmethod
    def _entries(matrix: Any, count: int) -> tuple[Any, ...]:
        if matrix is None:
            return 0, np.zeros(count, np.int32), np.zeros(0, np.int32), np.zeros(0)
        return matrix.nnz, _indices(matrix.indptr[:-1]), _indices(matrix.indices), matrix.data

    def set_costs(self, columns: Indices, cost: Array | float) -> None:
        count = np.size(columns)
        _accept(
            self._highs.changeColsCost(
                count, _indices(columns), self._scale * _filled(cost, count)
            ),
            "costs",
        )

    def set_offset(self, offset: float) -> None:
        self._highs.changeObjectiveOffset(self._scale * offset)

    def set_column_bounds(
        self, columns: Indices, lower: Array | float, upper: Array | float
    ) -> None:
        count = np.size(columns)
        bounds = _filled(lower, count), _filled(upper, count)
        _accept(self._highs.changeColsBounds(count, _indices(columns), *bounds), "column bounds")

    def set_row_bounds(self, rows: Indices, lower: Array | float, upper: Array | float) -> None:
        count = np.size(rows)
        bounds = _filled(lower, count), _filled(upper, count)
        _accept(self._highs.changeRowsBounds(count, _indices(rows), *bounds), "row bounds")

    def set_integer(self, columns: Indices, integer: bool = True) -> None:
        kinds = np.full(np.size(columns), integer, np.uint8)
        _accept(self._highs.changeColsIntegrality(len(kinds), _indices(columns), kinds), "integers")

    def reduced_costs(self) -> ColumnValues:
        """Of the last LP."""
        return np.asarray(np.array(self._highs.getSolution().col_dual) / self._scale)

    def matrix(self) -> Any:
        """The factors of all rows, as a sparse matrix."""
        own = self._highs.getLp().a_matrix_
        by_column = own.format_ == highspy.MatrixFormat.kColwise
        kind = sparse.csc_array if by_column else sparse.csr_array
        return kind((own.value_, own.index_, own.start_), (self.rows, self.columns))

    def basic_variables(self) -> Indices:
        """Of the last LP: columns by their number, and row r as −1 − r."""
        return np.asarray(self._highs.getBasicVariables()[1])

    def start_from(self, is_basic_column: Flags, is_basic_row: Flags) -> None:
        """HiGHS completes a basis that has too few, and puts the others at a bound."""
        basis, status = highspy.HighsBasis(), highspy.HighsBasisStatus
        states = np.array([status.kNonbasic, status.kBasic], object)
        basis.col_status = states[is_basic_column.astype(int)].tolist()
        basis.row_status = states[is_basic_row.astype(int)].tolist()
        basis.alien = bool(is_basic_column.sum() + is_basic_row.sum() != self.rows)
        _accept(self._highs.setBasis(basis), "a basis")

    def take_basis_of(self, other: Self, columns: Indices, rows: Indices) -> None:
        """Each column and row starts as that of this number in `other`; −1 is a new one."""
        theirs = other._highs.getBasis()
        status = highspy.HighsBasisStatus
        if theirs.valid:
            basis = highspy.HighsBasis()
            basis.col_status = np.array([*theirs.col_status, status.kLower], object)[
                columns
            ].tolist()
            basis.row_status = np.array([*theirs.row_status, status.kBasic], object)[rows].tolist()
            basis.alien = (basis.col_status + basis.row_status).count(status.kBasic) != self.rows
            _accept(self._highs.setBasis(basis), "a basis")

    def delete_columns(self, is_kept: Flags) -> Indices:
        """Returns each column's new number, or −1. A last entry maps −1 to itself."""
        gone = _indices(np.flatnonzero(~is_kept))
        _accept(self._highs.deleteCols(len(gone), gone), "a deletion")
        self.columns -= len(gone)
        return np.append(np.where(is_kept, is_kept.cumsum() - 1, -1), -1)

    def solve_copies(
        self, held_rows: Sequence[tuple[int, float]], ending_above: float
    ) -> list[tuple[float, Indices]]:
        """The objective and the basic variables with each one row held at a value, side by side.

        Each is solved on a copy, from the present basis, so no answer depends on the threads.
        """
        model, basis = self._highs.getLp(), self._highs.getBasis()
        options = {
            "output_flag": False,
            "presolve": "off",
            "threads": 1,
            "small_matrix_value": 1e-12,
        }
        options |= {"objective_bound": self._scale * ending_above}

        def solve(held: tuple[int, float]) -> tuple[float, Indices]:
            self._run.check_clock()
            highs = highspy.Highs()
            for option in (*options.items(), ("time_limit", max(self._run.seconds_left, 1.0))):
                highs.setOptionValue(*option)
            highs.passModel(model)
            highs.changeRowBounds(held[0], held[1], held[1])
            if basis.valid:
                highs.setBasis(basis)
            highs.run()
            return highs.getObjectiveValue() / self._scale, np.array(highs.getBasicVariables()[1])

        with ThreadPoolExecutor(self._run.threads) as pool:
            return list(pool.map(solve, held_rows))

    def forget_basis(self) -> None:
        """Start the next LP cold, with presolve, which pays once most columns are fixed."""
        self._highs.clearSolver()

    def solve_lp(self) -> LpSolution | None:
        """The optimum, or None if there is no feasible point. Raises Stopped with the run."""
        for _ in range(2):
            self._run.check_clock()
            # Presolve does not poll, but heeds this limit. HiGHS adds up the time of its solves.
            left = self._run.seconds_left + (0 if self._is_polling else _SECONDS_TO_WIND_DOWN)
            self.set_options(time_limit=self._highs.getRunTime() + max(left, 0.0))
            self._highs.run()
            status = self._highs.getModelStatus()
            if status in (_STATUS.kOptimal, _STATUS.kModelEmpty):
                solution = self._highs.getSolution()
                values, duals = np.array(solution.col_value), np.array(solution.row_dual)
                return LpSolution(
                    self._highs.getObjectiveValue() / self._scale, values, duals / self._scale
                )
            if status in _INFEASIBLE:
                return None
            if status in (_STATUS.kInterrupt, _STATUS.kTimeLimit):
                raise Stopped
            # A warm basis can be too ill-conditioned to finish from, where a cold start succeeds.
            self._highs.clearSolver()
        kind = Unbounded if status == _STATUS.kUnbounded else SolverError
        raise kind(f"HiGHS ended an LP with: {self._highs.modelStatusToString(status)}")

    def solve_mip(
        self,
        gap: float,
        *,
        threads: int = 1,
        start: ColumnValues | None = None,
        watch: Callable[[MipSolution, bool], bool] | None = None,
    ) -> MipSolution:
        """Branch and bound, until `gap`, a stop of the run, or `watch` returns True.

        `start` must be a whole feasible solution.
        `watch` sees the state as it changes, and whether the solution in it is new. HiGHS can go
        minutes without a callback, so it works in a thread that a stopped run can leave behind.
        A thread also has a scheduler of its own, so `threads` takes effect on every call.
        """
        self._run.check_clock()
        state = MipSolution()
        # The search gets a copy of the model, so that one which is left behind cannot disturb a
        # later solve. The copy also has no leftover solution of an LP. HiGHS would complete that
        # by a restricted MILP, and report that MILP's bound as if it were this one's.
        highs = highspy.Highs()
        highs.passOptions(self._highs.getOptions())
        highs.setOptionValue("time_limit", math.inf)  # its callbacks look at the clock
        highs.setOptionValue("mip_rel_gap", gap)
        highs.setOptionValue("threads", threads)
        _accept(highs.passModel(self._highs.getLp()), "the model")
        self.forget_basis()
        enough, left_behind, lock = threading.Event(), threading.Event(), threading.Lock()
        failures: list[BaseException] = []

        def look(event: Any, is_new: bool) -> None:
            with lock:
                if not left_behind.is_set():
                    state.bound = max(state.bound, event.data_out.mip_dual_bound / self._scale)
                    if is_new:
                        state.values = np.array(event.data_out.mip_solution)
                        state.objective = event.data_out.objective_function_value / self._scale
                    try:
                        if watch is not None and not failures and watch(state, is_new):
                            enough.set()
                    except BaseException as failure:  # it must not pass through HiGHS
                        failures.append(failure)
                        enough.set()
            if not is_new:
                event.interrupt(enough.is_set() or self._run.seconds_left <= 0)

        def work() -> None:
            try:
                if start is not None:
                    highs.setSolution(len(start), _indices(np.arange(len(start))), start)
                highs.run()
            except BaseException as failure:
                failures.append(failure)
            finally:
                highs.resetThreadScheduler(False)

        highs.cbMipInterrupt.subscribe(lambda event: look(event, False))
        highs.cbMipImprovingSolution.subscribe(lambda event: look(event, True))
        worker = threading.Thread(target=work, name="ucgap-highs")
        worker.start()
        try:
            while worker.is_alive() and self._run.seconds_left > 0 and not failures:
                worker.join(0.05)
            worker.join(_SECONDS_TO_WIND_DOWN)
        finally:
            enough.set()
            with lock:
                left_behind.set()
        if failures:
            raise failures[0]
        if worker.is_alive():
            return state
        return self._finish_mip(highs, state)

    def solve_small_mip(self, gap: float) -> MipSolution:
        """In this thread and on this model, for one that is solved again and again."""
        run = self._run
        run.check_clock()
        self.forget_basis()
        self.set_options(mip_rel_gap=gap, time_limit=math.inf)
        self._highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(run.seconds_left <= 0))
        self._highs.run()
        search = self._finish_mip(self._highs, MipSolution())
        if not search.finished:
            raise Stopped
        return search

    def _finish_mip(self, highs: highspy.Highs, state: MipSolution) -> MipSolution:
        highs.cbMipInterrupt.clear()
        highs.cbMipImprovingSolution.clear()
        status, info = highs.getModelStatus(), highs.getInfo()
        if status in _INFEASIBLE:
            return MipSolution(bound=math.inf, finished=True)
        if status not in (_STATUS.kOptimal, _STATUS.kInterrupt, _STATUS.kSolutionLimit):
            raise SolverError(f"HiGHS ended a MILP with: {highs.modelStatusToString(status)}")
        if info.primal_solution_status == highspy.kSolutionStatusFeasible:
            state.values = np.array(highs.getSolution().col_value)
            state.objective = info.objective_function_value / self._scale
        state.finished = status == _STATUS.kOptimal
        if info.mip_node_count >= 0:
            state.bound = info.mip_dual_bound / self._scale
        elif state.finished:
            state.bound = state.objective
        return state
