"""A Gaussian given by its precision and linear term, inside kernels, where LAPACK's overhead would dominate."""

import math

from shmbs_model.base.compiled import Array, kernel


@kernel
def forward_solve(precision: Array, linear: Array, size: int) -> float:
    """Overwrite the leading block with its Cholesky factor L, and `linear` with L^-1 linear.

    Returns the log determinant of the precision.
    """
    log_determinant = 0.0
    for a in range(size):
        for b in range(a + 1):
            value = precision[a, b]
            for k in range(b):
                value -= precision[a, k] * precision[b, k]
            precision[a, b] = math.sqrt(value) if a == b else value / precision[b, b]
        for k in range(a):
            linear[a] -= precision[a, k] * linear[k]
        linear[a] /= precision[a, a]
        log_determinant += 2 * math.log(precision[a, a])
    return log_determinant
