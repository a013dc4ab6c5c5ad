"""SciPy and Numba baselines for W7: synchronous steps of a sparse network.

"numpy-scipy" takes SciPy's CSR product. "numba-loop" is a plain sparse loop.
"numba-expert" has unsigned indices, and a vectorised pass over the neurons.
"""

from __future__ import annotations

from functools import partial

import numpy as np
from baselines import (
    ALPHA,
    BIAS,
    EPS,
    KF,
    Array,
    Run,
    jit,
    jit_fma,
    report,
    sigmoid_libm,
    sigmoid_poly,
    uniform,
    w1_numpy,
)
from numpy.typing import NDArray
from scipy.sparse import csr_array

N, DEGREE, KR = 10_000, 20, 0.95
Indices = NDArray[np.integer]


def ring() -> tuple[Indices, Indices]:
    offsets = np.setdiff1d(np.arange(-DEGREE // 2, DEGREE // 2 + 1), [0])
    rows = np.repeat(np.arange(N), DEGREE)
    return rows, (rows + np.tile(offsets, N)) % N


def random_digraph() -> tuple[Indices, Indices]:
    """Draw the gaps between the links, as network.RandomDigraph does."""
    gaps = np.log(1 - uniform(4, 2 * N * DEGREE)) / np.log(1 - DEGREE / (N - 1))
    rows, cols = np.divmod(np.cumsum(1 + gaps.astype(np.int64)) - 1, N)
    keep = (rows < N) & (rows != cols)
    return rows[keep], cols[keep]


def weights(rows: Indices, cols: Indices) -> csr_array:
    w = csr_array((np.ones(len(rows)), (rows.astype(np.int32), cols.astype(np.int32))), shape=(N, N))
    w.sort_indices()
    w.data = 2 * uniform(3, w.nnz) - 1
    return w


@jit
def loop(starts: Indices, cols: Indices, values: Array, steps: int) -> float:
    x, following, eta, zeta = uniform(2, N), np.empty(N), np.zeros(N), np.zeros(N)
    for _ in range(steps):
        for i in range(N):
            field = 0.0
            for k in range(starts[i], starts[i + 1]):
                field += values[k] * x[cols[k]]
            eta[i] = KF * eta[i] + field
            zeta[i] = KR * zeta[i] - ALPHA * x[i] + BIAS
            following[i] = sigmoid_libm((eta[i] + zeta[i]) / EPS)
        x, following = following, x
    return np.abs(eta + zeta).sum()


@jit_fma
def expert(starts: Indices, cols: Indices, values: Array, steps: int) -> float:
    x, eta, zeta = uniform(2, N), np.zeros(N), np.zeros(N)
    for _ in range(steps):
        for i in range(N):
            field = KF * eta[i]
            for k in range(starts[i], starts[i + 1]):
                field += values[k] * x[cols[k]]
            eta[i] = field
        for i in range(N):
            zeta[i] = KR * zeta[i] - ALPHA * x[i] + BIAS
            x[i] = sigmoid_poly((eta[i] + zeta[i]) * (1 / EPS))
    return np.abs(eta + zeta).sum()


def main() -> None:
    for name, links in (("ring", ring), ("random", random_digraph)):
        w = weights(*links())
        runs: dict[str, Run] = {
            "numpy-scipy": partial(w1_numpy, w.dot, N, KR),
            "numba-loop": partial(loop, w.indptr, w.indices, w.data),
            "numba-expert": partial(expert, w.indptr.astype(np.uint64), w.indices.astype(np.uint32), w.data),
        }
        report(f"W7 {name}", runs, check_steps=5)


if __name__ == "__main__":
    main()
