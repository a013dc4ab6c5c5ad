"""Numba baselines for W9: 128 networks under a clamp on zeta, each with its own limit.

Usage: python controlled.py

The networks are those of W1 (N=100, P=4) and W2. The checksum is the mean final |zeta|.
"""

from __future__ import annotations

import math
from functools import partial

from baselines import (
    ALPHA,
    BIAS,
    BIAS2,
    EPS,
    GAIN2,
    KF,
    KR2,
    Array,
    Run,
    jit,
    patterns,
    pick,
    report,
    sigmoid_poly,
    uniform,
    walsh_patterns,
)

# isort: split
import numpy as np  # after baselines, which holds its BLAS to one thread

EVERY, KR, COUPLING = 5, 0.95, 0.4


@jit
def synchronous_dense(s: Array, limits: Array, steps: int) -> float:
    w, n, total = s.T @ s / 4, s.shape[1], 0.0
    for limit in limits:
        x, eta, zeta, h = uniform(2, n), np.zeros(n), np.zeros(n), np.zeros(n)
        for t in range(1, steps + 1):
            np.dot(w, x, h)
            for i in range(n):
                eta[i] = KF * eta[i] + h[i]
                zeta[i] = KR * zeta[i] - ALPHA * x[i] + BIAS
                if t % EVERY == 0:
                    zeta[i] = max(-limit, min(zeta[i], limit))
                x[i] = 1.0 / (1.0 + math.exp(min(-(eta[i] + zeta[i]) / EPS, 700.0)))
        total += np.abs(zeta).mean()
    return total / len(limits)


@jit
def synchronous_expert(s: Array, limits: Array, steps: int) -> float:
    (p, n), total = s.shape, 0.0
    for limit in limits:
        x, eta, zeta = uniform(2, n), np.zeros(n), np.zeros(n)
        for t in range(1, steps + 1):
            bound = limit if t % EVERY == 0 else 1e300
            for i in range(n):
                eta[i] *= KF
                zeta[i] = max(-bound, min(KR * zeta[i] - ALPHA * x[i] + BIAS, bound))
            for q in range(p):
                m = 0.0
                for i in range(n):
                    m += s[q, i] * x[i]
                m /= 4
                for i in range(n):
                    eta[i] += m * s[q, i]
            for i in range(n):
                x[i] = sigmoid_poly((eta[i] + zeta[i]) / EPS)
        total += np.abs(zeta).mean()
    return total / len(limits)


@jit
def asynchronous_dense(s: Array, limits: Array, steps: int) -> float:
    w, total = COUPLING * s.T @ s / 4, 0.0
    for limit in limits:
        x, eta, zeta = (s[0] + 1) / 2, np.zeros(32), np.zeros(32)
        for t in range(steps):
            for slot in range(32):
                i, h = pick(t, slot), 0.0
                for j in range(32):
                    h += w[i, j] * x[j]
                eta[i] = KF * eta[i] + h
                zeta[i] = KR2 * zeta[i] - x[i] + BIAS2
                if (t + 1) % EVERY == 0:
                    zeta[i] = max(-limit, min(zeta[i], limit))
                x[i] = 1.0 / (1.0 + math.exp(min(-GAIN2 * (eta[i] + zeta[i]), 700.0)))
        total += np.abs(zeta).mean()
    return total / len(limits)


@jit
def asynchronous_expert(s: Array, limits: Array, steps: int) -> float:
    lanes = len(limits)
    x, eta, zeta = np.empty((32, lanes)), np.zeros((32, lanes)), np.zeros((32, lanes))
    for i in range(32):
        x[i] = (s[0, i] + 1) / 2
    m, dx, unbounded = s @ x, np.empty(lanes), np.full(lanes, 1e300)
    for t in range(steps):
        bounds = limits if (t + 1) % EVERY == 0 else unbounded
        for slot in range(32):
            i = pick(t, slot)
            s0, s1, s2, s3 = s[0, i], s[1, i], s[2, i], s[3, i]
            for j in range(lanes):
                h = s0 * m[0, j] + s1 * m[1, j] + s2 * m[2, j] + s3 * m[3, j]
                eta[i, j] = KF * eta[i, j] + COUPLING / 4 * h
            for j in range(lanes):
                zeta[i, j] = max(-bounds[j], min(KR2 * zeta[i, j] - x[i, j] + BIAS2, bounds[j]))
                new = sigmoid_poly(GAIN2 * (eta[i, j] + zeta[i, j]))
                dx[j], x[i, j] = new - x[i, j], new
            for q in range(4):
                sign = s[q, i]
                for j in range(lanes):
                    m[q, j] += sign * dx[j]
    return np.abs(zeta).mean()


def main() -> None:
    points = np.arange(1.0, 129.0)
    for case, s, limits, dense, expert in (
        ("W9 synchronous", patterns(100, 4), points / 16, synchronous_dense, synchronous_expert),
        ("W9 asynchronous", walsh_patterns(), points / 64, asynchronous_dense, asynchronous_expert),
    ):
        runs: dict[str, Run] = {"numba-dense": partial(dense, s, limits), "numba-expert": partial(expert, s, limits)}
        report(case, runs, check_steps=7, per_step=s.shape[1] * len(points))


if __name__ == "__main__":
    main()
