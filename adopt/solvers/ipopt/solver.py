"""Run IPOPT on a Pyomo model, and turn what it returns into a solution or an error."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from pyomo.common.collections import ComponentMap

from adopt.errors import InfeasibleError, InputError, SolverError, suggest
from adopt.solvers.base import TOLERANCE, Deadline, Model, Solution, Status
from adopt.solvers.catalogue import prepare
from adopt.solvers.inspection import objective_value, sense_of
from adopt.solvers.interruption import keeping_ctrl_c
from adopt.solvers.ipopt.backends import Point, Run, Task, run_casadi, run_cyipopt
from adopt.solvers.ipopt.derivatives import Vector
from adopt.solvers.ipopt.translation import Translation

_BACKENDS = {"cyipopt": run_cyipopt, "casadi": run_casadi}
_CONVERGED = ("Solve_Succeeded", "Solved_To_Acceptable_Level", "Feasible_Point_Found")
_STOPPED_EARLY = (
    "Maximum_Iterations_Exceeded",
    "Maximum_CpuTime_Exceeded",
    "Maximum_WallTime_Exceeded",
    "Search_Direction_Becomes_Too_Small",
)
_DEFAULTS = {
    "print_level": 0,
    "sb": "yes",
    "honor_original_bounds": "yes",
    # An ipopt.opt file in the working folder would change results unseen.
    "option_file_name": "",
    # Without this, a derivative that is not finite reaches the linear solver, which can crash on it.
    "check_derivatives_for_naninf": "yes",
}
_WARM_START = {
    "warm_start_init_point": "yes",
    "warm_start_bound_push": 1e-9,
    "warm_start_slack_bound_push": 1e-9,
    "warm_start_mult_bound_push": 1e-9,
    "mu_init": 1e-6,
}
_CURES = {
    "Invalid_Number_Detected": "A function or a derivative is not finite there. Give the variables start values "
    "and bounds that keep logarithms, roots and divisions defined.",
    "Diverging_Iterates": "The model looks unbounded. Bound its variables.",
    "Not_Enough_Degrees_Of_Freedom": "There are more equalities than free variables. Remove the redundant ones.",
    "Maximum_Iterations_Exceeded": "Raise the option max_iter, or give better start values.",
    "Maximum_CpuTime_Exceeded": "Raise the time limit.",
    "Maximum_WallTime_Exceeded": "Raise the time limit.",
}


class Ipopt:
    """Keeps the last model's derivatives, and uses them again where only numbers have changed."""

    is_local = True

    def __init__(
        self,
        backend: str = "cyipopt",
        options: Mapping[str, Any] | None = None,
        tuning: Mapping[str, Any] | None = None,
    ) -> None:
        """`options` are the user's and are checked. `tuning` are a problem's own, which `options` override."""
        if backend not in _BACKENDS:
            raise InputError(f"There is no IPOPT backend {backend!r}. {suggest(backend, _BACKENDS)}")
        self.notes: tuple[str, ...] = ()
        if backend == "cyipopt" and (reason := prepare("adopt_ipopt")):
            backend = "casadi"
            self.notes = (f"{reason} CasADi's own IPOPT is used instead.",)
        self.backend = backend
        self.options = dict(options or {})
        self.tuning = dict(tuning or {})
        self.last_run: Run | None = None
        self.translations = 0
        self._translation: Translation | None = None
        self._last: Solution | None = None

    @property
    def name(self) -> str:
        return "adopt_ipopt" if self.backend == "cyipopt" else "casadi_ipopt"

    def translate(self, model: Model) -> Translation:
        if self._translation is None or not self._translation.fits(model):
            self._translation = Translation(model)
            self.translations += 1
        return self._translation

    def solve(self, model: Model, deadline: Deadline, *, warm_start: bool | Solution = False) -> Solution:
        """A warm start takes its multipliers from the given solution, the model's suffixes, or the last one."""
        self._last = warm_start if isinstance(warm_start, Solution) else self._last
        self.last_run = None
        translation, sense = self.translate(model), sense_of(model)
        parameters = translation.parameters()
        bounds, row_bounds = translation.bounds()
        if not translation.variables:
            return Solution("optimal", objective_value(model), [], notes=self.notes)
        warm_start = bool(warm_start) or self.options.get("warm_start_init_point") == "yes"
        defaults = {**_DEFAULTS, **self.tuning, **(_WARM_START if warm_start else {})}
        defaults["max_wall_time"] = deadline.remaining_s
        start = self._start(model, translation, sense, warm_start)
        with keeping_ctrl_c(self.backend == "cyipopt") as is_interrupted:
            task = Task(
                translation.derivatives, parameters, sense, bounds, row_bounds, start, defaults, self.options,
                is_interrupted,
            )  # fmt: skip
            self.last_run = run = _BACKENDS[self.backend](task)

        values = translation.derivatives.values(run.point.x, parameters).full().ravel()
        status = _judge(run, translation, values, row_bounds)
        stopped = f"IPOPT stopped early ({_words(run)}): the answer is feasible, but may not be optimal."
        self._last = Solution(
            status,
            float(values[0]),
            list(zip(translation.variables, run.point.x.tolist(), strict=True)),
            suffixes=_suffixes(translation, run.point, sense),
            notes=(*self.notes, stopped) if status == "feasible" else self.notes,
        )
        return self._last

    def _start(self, model: Model, translation: Translation, sense: int, warm_start: bool) -> Point:
        def multipliers(given: str, found: str, components: list[Any]) -> Vector:
            if not warm_start:
                return np.zeros(len(components))
            known = model.component(given) or ComponentMap(self._last.suffixes[found] if self._last else ())
            return -sense * np.array([known.get(component, 0.0) for component in components], dtype=float)

        variables = translation.variables
        return Point(
            np.array([variable.value or 0.0 for variable in variables], dtype=float),
            multipliers("dual", "dual", translation.constraints),
            multipliers("ipopt_zL_in", "ipopt_zL_out", variables)
            + multipliers("ipopt_zU_in", "ipopt_zU_out", variables),
        )


def _judge(run: Run, translation: Translation, values: Vector, row_bounds: Vector) -> Status:
    if run.status in _CONVERGED:
        return "locally_optimal"
    rows = values[1:]
    excess = np.maximum(row_bounds[0] - rows, rows - row_bounds[1]) / np.maximum(1, np.abs(rows))
    if run.status in _STOPPED_EARLY and np.isfinite(values).all() and (excess <= TOLERANCE).all():
        return "feasible"
    if run.status == "Infeasible_Problem_Detected":
        worst = translation.constraints[int(np.argmax(excess))]
        raise InfeasibleError(
            f"IPOPT found no point that meets all constraints, and ended with {worst.name} broken most. Relax "
            "it or those it conflicts with. The verdict is local: another start may do better."
        )
    if run.status == "Invalid_Option":
        raise InputError("IPOPT cannot run with these options. A linear_solver other than mumps may be absent.")
    cure = _CURES.get(run.status, "Give better start values, or scale the model so that its values are near 1.")
    raise SolverError(f"IPOPT gave up after {run.iterations} iterations: {_words(run)}. {cure}")


def _words(run: Run) -> str:
    return run.status.replace("_", " ").lower()


def _suffixes(translation: Translation, point: Point, sense: int) -> dict[str, list[tuple[Any, float]]]:
    """Multipliers with Pyomo's signs: the change of the objective for a unit rise of the limit."""

    def signed(components: list[Any], multipliers: Vector) -> list[tuple[Any, float]]:
        return list(zip(components, (-sense * multipliers).tolist(), strict=True))

    return {
        "dual": signed(translation.constraints, point.row_multipliers),
        "rc": signed(translation.variables, point.bound_multipliers),
        "ipopt_zL_out": signed(translation.variables, np.minimum(point.bound_multipliers, 0)),
        "ipopt_zU_out": signed(translation.variables, np.maximum(point.bound_multipliers, 0)),
    }
