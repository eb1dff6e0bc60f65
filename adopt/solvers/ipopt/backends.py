"""The two builds of IPOPT, behind one signature. Row 0 of the derivatives is the objective."""

import io
from collections.abc import Callable, Mapping
from contextlib import nullcontext, suppress
from dataclasses import dataclass
from typing import Any

import casadi as ca
import numpy as np
from pyomo.common.tee import capture_output

from adopt.errors import InputError
from adopt.solvers.ipopt.derivatives import Derivatives, Vector

# IPOPT's ApplicationReturnStatus. CasADi reports these names, cyipopt the numbers.
_STATUS_NAMES = {
    0: "Solve_Succeeded",
    1: "Solved_To_Acceptable_Level",
    2: "Infeasible_Problem_Detected",
    3: "Search_Direction_Becomes_Too_Small",
    4: "Diverging_Iterates",
    5: "User_Requested_Stop",
    6: "Feasible_Point_Found",
    -1: "Maximum_Iterations_Exceeded",
    -2: "Restoration_Failed",
    -3: "Error_In_Step_Computation",
    -4: "Maximum_CpuTime_Exceeded",
    -5: "Maximum_WallTime_Exceeded",
    -10: "Not_Enough_Degrees_Of_Freedom",
    -11: "Invalid_Problem_Definition",
    -12: "Invalid_Option",
    -13: "Invalid_Number_Detected",
}


@dataclass(frozen=True)
class Point:
    """Variables and multipliers, with IPOPT's signs. A bound's multiplier is positive at an upper bound."""

    x: Vector
    row_multipliers: Vector
    bound_multipliers: Vector


@dataclass(frozen=True)
class Task:
    derivatives: Derivatives
    parameters: Vector
    sense: int
    bounds: Vector
    row_bounds: Vector
    start: Point
    defaults: Mapping[str, Any]
    """Options that are known to be valid."""
    options: Mapping[str, Any]
    """The user's options, which take precedence."""
    is_interrupted: Callable[[], bool]


@dataclass(frozen=True)
class Run:
    status: str
    point: Point
    iterations: int


def run_cyipopt(task: Task) -> Run:
    import cyipopt

    callbacks, start = _Callbacks(task), task.start
    problem = cyipopt.Problem(
        len(start.x), len(start.row_multipliers), callbacks, *task.bounds.copy(), *task.row_bounds.copy()
    )
    for name, value in task.defaults.items():
        problem.add_option(name, value)
    if task.options:
        with _silenced():
            for name, value in task.options.items():
                _add_option(problem, name, value)
    x, info = problem.solve(
        start.x,
        lagrange=start.row_multipliers.tolist(),
        zl=np.maximum(-start.bound_multipliers, 0).tolist(),
        zu=np.maximum(start.bound_multipliers, 0).tolist(),
    )
    problem.close()
    status = _STATUS_NAMES.get(info["status"], f"status {info['status']}")
    return Run(status, Point(x, info["mult_g"], info["mult_x_U"] - info["mult_x_L"]), callbacks.iterations)


def run_casadi(task: Task) -> Run:
    functions, start = task.derivatives, task.start
    x, p = ca.MX.sym("x", len(start.x)), ca.MX.sym("p", len(task.parameters))
    factor, multipliers = ca.MX.sym("factor"), ca.MX.sym("multipliers", len(start.row_multipliers))
    values, jacobian = functions.values(x, p), functions.jacobian(x, p)
    objective, rows = task.sense * values[0], values[1:, 0]
    hessian = functions.hessian(x, p, ca.vertcat(task.sense * factor, multipliers))
    settings = {
        "grad_f": ca.Function("grad_f", [x, p], [objective, ca.densify(task.sense * jacobian[:, 0])]),
        "jac_g": ca.Function("jac_g", [x, p], [rows, jacobian[:, 1:].T]),
        "hess_lag": ca.Function("hess_lag", [x, p, factor, multipliers], [hessian]),
        "no_nlp_grad": True,
        "calc_lam_p": False,
        "print_time": False,
        "show_eval_warnings": False,
        "ipopt": {**task.defaults, **task.options},
    }
    try:
        with _silenced() if task.options else nullcontext():
            solver = ca.nlpsol("ipopt", "ipopt", {"x": x, "p": p, "f": objective, "g": rows}, settings)
    except RuntimeError as error:
        raise _bad_option(str(error).splitlines()[-1].split(": ", 1)[-1]) from None
    (lbx, ubx), (lbg, ubg) = task.bounds, task.row_bounds
    found = solver(
        x0=start.x, lam_g0=start.row_multipliers, lam_x0=start.bound_multipliers,
        p=task.parameters, lbx=lbx, ubx=ubx, lbg=lbg, ubg=ubg,
    )  # fmt: skip
    point = Point(*(found[name].full().ravel() for name in ("x", "lam_g", "lam_x")))
    return Run(solver.stats()["return_status"], point, solver.stats().get("iter_count", 0))


def _add_option(problem: Any, name: str, value: Any) -> None:
    # IPOPT wants 10.0 where an option is real, and only trying tells which options are.
    for attempt in (value, float(value)) if isinstance(value, int) else (value,):
        with suppress(TypeError):
            problem.add_option(name, attempt)
            return
    raise _bad_option(f"{name} = {value!r}")


def _silenced() -> Any:
    """IPOPT explains a refused option on standard output, which is for results."""
    return capture_output(io.StringIO(), capture_fd=True)


def _bad_option(detail: str) -> InputError:
    return InputError(f"IPOPT refuses an option ({detail}). Check its name and value in IPOPT's manual.")


class _Buffered:
    """A CasADi function that reads and writes NumPy arrays in place, and skips a repeated call."""

    def __init__(self, function: Any, parameters: Vector) -> None:
        self._buffer, self._evaluate = function.buffer()
        self._inputs = [np.full(function.nnz_in(i), np.nan) for i in range(function.n_in())]
        self._inputs[1][:] = parameters
        self._output = np.zeros(function.nnz_out(0))
        for position, array in enumerate(self._inputs):
            self._buffer.set_arg(position, memoryview(array))  # type: ignore[arg-type]
        self._buffer.set_res(0, memoryview(self._output))  # type: ignore[arg-type]

    def __call__(self, x: Vector, weights: Vector | None = None) -> Vector:
        if weights is not None:
            self._inputs[2][:] = weights
        elif (x == self._inputs[0]).all():
            return self._output
        self._inputs[0][:] = x
        self._evaluate()
        return self._output


class _Callbacks:
    """The methods that `cyipopt.Problem` calls."""

    def __init__(self, task: Task) -> None:
        functions = task.derivatives
        self.iterations = 0
        self._sense, self._is_interrupted = task.sense, task.is_interrupted
        self._values = _Buffered(functions.values, task.parameters)
        self._jacobian = _Buffered(functions.jacobian, task.parameters)
        self._hessian = _Buffered(functions.hessian, task.parameters)
        self._columns, self._rows = map(_indices, functions.jacobian.sparsity_out(0).get_triplet())
        self._upper = [_indices(side) for side in functions.hessian.sparsity_out(0).get_triplet()]
        self._split = int(np.count_nonzero(self._rows == 0))

    def objective(self, x: Vector) -> float:
        return float(self._sense * self._values(x)[0])

    def constraints(self, x: Vector) -> Vector:
        return self._values(x)[1:]

    def gradient(self, x: Vector) -> Vector:
        gradient = np.zeros(len(x))
        gradient[self._columns[: self._split]] = self._sense * self._jacobian(x)[: self._split]
        return gradient

    def jacobian(self, x: Vector) -> Vector:
        return self._jacobian(x)[self._split :]

    def jacobianstructure(self) -> tuple[Any, Any]:
        return self._rows[self._split :] - 1, self._columns[self._split :]

    def hessian(self, x: Vector, multipliers: Vector, factor: float) -> Vector:
        return self._hessian(x, np.concatenate(([self._sense * factor], multipliers)))

    def hessianstructure(self) -> tuple[Any, Any]:
        return self._upper[1], self._upper[0]

    def intermediate(self, mode: int, iteration: int, *progress: float) -> bool:
        self.iterations = iteration
        return not self._is_interrupted()


def _indices(positions: list[int]) -> Any:
    return np.array(positions, dtype=np.int32)
