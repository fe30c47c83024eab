"""HiGHS, kept warm between sets of bounds."""

from typing import Any

import numpy as np

from resiplant.errors import MethodLimitError
from resiplant.methods.structural.network import Floats
from resiplant.methods.structural.programme import Answers, Programme

_ROUNDING = 1e-12


def new_model(matrix: Any, costs: Floats, columns: tuple[Floats, Floats], rows: tuple[Floats, Floats]) -> Any:
    """A silent, one-thread model that minimises `costs` within those bounds on the columns and on the rows."""
    import highspy
    from scipy.sparse import csr_array

    model = highspy.Highs()
    model.silent()
    model.setOptionValue("parallel", "off")
    model.setOptionValue("small_matrix_value", 1e-12)
    model.setOptionValue("large_matrix_value", 1e30)
    sparse = csr_array(matrix)
    model.addVars(len(costs), *columns)
    model.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)
    model.addRows(sparse.shape[0], *rows, sparse.nnz, sparse.indptr[:-1], sparse.indices, sparse.data)
    return model


class WarmHighs:
    """Solves one programme, a set of bounds at a time. `work` is in the same measure as the simplex's."""

    def __init__(self, programme: Programme) -> None:
        rows, columns = programme.matrix.shape
        self._programme = programme
        self._lower, self._upper = np.zeros(columns), np.zeros(columns)
        limits = (np.zeros(rows), np.full(rows, np.inf))
        self._model = new_model(programme.matrix, -programme.gains, (self._lower, self._upper), limits)
        self._model.setOptionValue("presolve", "off")
        self._model.setOptionValue("primal_feasibility_tolerance", 1e-10)
        self._model.setOptionValue("dual_feasibility_tolerance", 1e-10)
        self._size = rows + columns + np.count_nonzero(programme.matrix) / 4
        self.work = 0.0

    def solve(self, lower: Floats, upper: Floats) -> Answers:
        """An answer for each row of bounds."""
        from highspy import HighsModelStatus

        model = self._model
        x, prices = np.zeros(lower.shape), np.zeros((len(lower), len(self._programme.matrix)))
        feasible = np.ones(len(lower), dtype=bool)
        for problem, (low, high) in enumerate(zip(lower, upper, strict=True)):
            changed = np.flatnonzero((low != self._lower) | (high != self._upper)).astype(np.int32)
            model.changeColsBounds(len(changed), changed, low[changed], high[changed])
            self._lower, self._upper = low, high
            if self._run() == HighsModelStatus.kInfeasible:
                feasible[problem], prices[problem] = False, model.getDualRay()[2]
            else:
                solution = model.getSolution()
                x[problem], prices[problem] = solution.col_value, solution.row_dual
        self._lower, self._upper = self._lower.copy(), self._upper.copy()
        x[x < _ROUNDING] = 0
        return Answers(np.clip(x, lower, upper) * feasible[:, None], np.maximum(prices, 0), feasible)

    def _run(self) -> Any:
        from highspy import HighsModelStatus

        model = self._model
        for presolve in ("off", "off", "on"):
            model.setOptionValue("presolve", presolve)
            model.run()
            self.work += 150_000 + self._size * (100 + 25 * max(model.getInfoValue("simplex_iteration_count")[1], 0))
            status = model.getModelStatus()
            if status in (HighsModelStatus.kOptimal, HighsModelStatus.kInfeasible):
                return status
            model.clearSolver()
        raise MethodLimitError(
            "The balances of this network could not be solved reliably. Look for a recycle that returns almost "
            "exactly what it takes, and round rates that differ only in their last digits."
        )
