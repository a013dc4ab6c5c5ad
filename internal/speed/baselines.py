"""NumPy and Numba baselines for Aihara chaotic neural networks.

Usage: python baselines.py [WORKLOAD ...]      for example: python baselines.py W1 W3

Prints one JSON line per workload and implementation. Rates are the best of
five short runs, on one thread, by process CPU time, compilation excluded.
Inputs come from SplitMix64, so another language can rebuild them exactly.
Checksums use a short horizon, before chaos amplifies rounding, and so agree
between implementations to about six digits.

"numba-expert" replaces libm's exp with a polynomial that LLVM vectorises: it
is the ceiling for Numba, not what a typical user writes.
"""

from __future__ import annotations

import os

for _name in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "NUMBA_NUM_THREADS"):
    os.environ[_name] = "1"
for _name in ("OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE"):  # a forced kernel would slow the baselines
    os.environ.pop(_name, None)
if "BASELINE_CORETYPE" in os.environ:  # unless Itinera is held to that kernel's instructions too
    os.environ["OPENBLAS_CORETYPE"] = os.environ["BASELINE_CORETYPE"]
    os.environ["OPENBLAS_L2_SIZE"] = "512"  # with a Zen 5's own size, the Haswell kernel crashes

import json
import math
import sys
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numba import njit
from numpy.typing import NDArray

Array = NDArray[np.float64]
Run = Callable[[int], float]

jit = njit(fastmath=True, error_model="numpy")
jit_fma = njit(fastmath={"contract", "nnan", "ninf", "nsz"}, error_model="numpy")

KF, ALPHA, BIAS, EPS = 0.2, 10.0, 2.0, 0.015  # W1, the targeting paper
KR2, BIAS2, GAIN2 = 0.9, 0.5, 40.0  # W2, the correlation paper (theta = 1, gain = 2 beta)
K4, ALPHA4, BIAS4, EPS4, WEIGHT4 = 0.7, 1.0, 0.35, 0.02, 0.005  # W3, the heterogeneity paper
MESHES = (5e-3, 2.5e-3, 1.25e-3)  # W4
EXP_POLY = (2.510038549551032e-08, 2.7620088445409746e-07, 2.7557268459997064e-06, 2.4801521295954376e-05, 0.00019841269863053618, 0.0013888888917213717, 0.008333333333330062, 0.04166666666662413, 0.16666666666666669, 0.5000000000000001, 1.0, 1.0)  # fmt: skip


@njit
def splitmix(seed: int, index: int) -> np.uint64:
    """Return output number `index` (from 0) of the SplitMix64 stream `seed`."""
    z = np.uint64(seed) + np.uint64(index + 1) * np.uint64(0x9E3779B97F4A7C15)
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return z ^ (z >> np.uint64(31))


@njit
def uniform(seed: int, n: int) -> Array:
    out = np.empty(n)
    for i in range(n):
        out[i] = (splitmix(seed, i) >> np.uint64(11)) * 2.0**-53
    return out


def patterns(n: int, p: int) -> Array:
    return np.where(uniform(1, n * p) < 0.5, -1.0, 1.0).reshape(p, n)


def sigmoid(u: Array) -> Array:
    return 1.0 / (1.0 + np.exp(np.minimum(-u, 700.0)))


@jit_fma
def sigmoid_poly(u: float) -> float:
    t = min(max(-u, -40.0), 40.0)
    k = np.rint(t * 1.4426950408889634)
    r = t - k * 0.6931471803691238 - k * 1.9082149292705877e-10
    poly = 0.0
    for c in EXP_POLY:
        poly = poly * r + c
    scale = np.int64((np.int64(k) + 1023) << 52).view(np.float64)
    return 1.0 / (1.0 + poly * scale)


@jit
def sigmoid_libm(u: float) -> float:
    """Scalar sigmoid that skips exp when the neuron is saturated."""
    if u > 40.0:
        return 1.0
    if u < -40.0:
        return 0.0
    return 1.0 / (1.0 + math.exp(-u))


# W1: synchronous network. The coupling is 25/N, which is 1/P at N=100, P=4.


def lowrank_field(s: Array, x: Array) -> Array:
    return (25.0 / len(x) * (s @ x)) @ s


def w1_numpy(field: Callable[[Array], Array], n: int, kr: float, steps: int) -> float:
    x, eta, zeta = uniform(2, n), np.zeros(n), np.zeros(n)
    for _ in range(steps):
        eta = KF * eta + field(x)
        zeta = kr * zeta - ALPHA * x + BIAS
        x = sigmoid((eta + zeta) / EPS)
    return float(np.abs(eta + zeta).sum())


@jit
def w1_dense(w: Array, kr: float, steps: int) -> float:
    n = len(w)
    x, eta, zeta, h = uniform(2, n), np.zeros(n), np.zeros(n), np.zeros(n)
    for _ in range(steps):
        np.dot(w, x, h)
        for i in range(n):
            eta[i] = KF * eta[i] + h[i]
            zeta[i] = kr * zeta[i] - ALPHA * x[i] + BIAS
            x[i] = 1.0 / (1.0 + math.exp(min(-(eta[i] + zeta[i]) / EPS, 700.0)))
    return np.abs(eta + zeta).sum()


def make_w1_lowrank(f: Callable[[float], float]) -> Callable[..., float]:
    @jit
    def run(s: Array, kr: float, steps: int) -> float:
        p, n = s.shape
        x, eta, zeta = uniform(2, n), np.zeros(n), np.zeros(n)
        for _ in range(steps):
            for i in range(n):
                eta[i] *= KF
                zeta[i] = kr * zeta[i] - ALPHA * x[i] + BIAS
            for q in range(p):
                m = 0.0
                for i in range(n):
                    m += s[q, i] * x[i]
                m *= 25.0 / n
                for i in range(n):
                    eta[i] += m * s[q, i]
            for i in range(n):
                x[i] = f((eta[i] + zeta[i]) / EPS)
        return np.abs(eta + zeta).sum()

    return run


def bench_w1() -> None:
    lowrank, expert = make_w1_lowrank(sigmoid_libm), make_w1_lowrank(sigmoid_poly)
    kr = 0.95
    for n, p in ((100, 4), (400, 5), (10_000, 20), (250, 33), (77, 7)):
        s = patterns(n, p)
        w = s.T @ (s * (25.0 / n))  # 800 MB at N=10,000
        runs: dict[str, Run] = {
            "numpy-dense": partial(w1_numpy, w.dot, n, kr),
            "numpy-lowrank": partial(w1_numpy, partial(lowrank_field, s), n, kr),
            "numba-dense": partial(w1_dense, w, kr),
            "numba-lowrank": partial(lowrank, s, kr),
            "numba-expert": partial(expert, s, kr),
        }
        report(f"W1 N={n} P={p}", runs, check_steps=10)


# W2: random asynchronous network, swept over alpha. All points share one update
# order. The checksum is the sum of all recall ratios plus the mean final |eta|.


def walsh_patterns() -> Array:
    i = np.arange(32)
    return np.array([1.0 - 2.0 * ((i >> bit) & 1) for bit in (4, 3, 2, 1)])


def w2_numpy(s: Array, alphas: Array, steps: int) -> float:
    """Vectorised across parameter points, the only axis NumPy can use here."""
    w = s.T @ s / 4
    x = np.repeat((s[0, :, None] + 1) / 2, len(alphas), axis=1)
    eta, zeta, hits = np.zeros_like(x), np.zeros_like(x), 0
    for t in range(steps):
        for i in update_order(t).tolist():
            eta[i] = KF * eta[i] + alphas * (w[i] @ x)
            zeta[i] = KR2 * zeta[i] - x[i] + BIAS2
            x[i] = sigmoid(GAIN2 * (eta[i] + zeta[i]))
        hits += int((np.abs(s @ x) > 0.45 * 32).sum())
    return hits / steps + float(np.abs(eta).mean())


@njit
def pick(step: int, slot: int) -> np.int64:
    return np.int64(splitmix(3, 32 * step + slot) >> np.uint64(59))


@njit
def update_order(step: int) -> NDArray[np.int64]:
    return np.array([pick(step, slot) for slot in range(32)])


@jit
def w2_dense(s: Array, alphas: Array, steps: int) -> float:
    w = s.T @ s / 4
    hits, tail = 0, 0.0
    for alpha in alphas:
        x, eta, zeta = (s[0] + 1) / 2, np.zeros(32), np.zeros(32)
        for t in range(steps):
            for slot in range(32):
                i = pick(t, slot)
                h = 0.0
                for j in range(32):
                    h += w[i, j] * x[j]
                eta[i] = KF * eta[i] + alpha * h
                zeta[i] = KR2 * zeta[i] - x[i] + BIAS2
                x[i] = 1.0 / (1.0 + math.exp(min(-GAIN2 * (eta[i] + zeta[i]), 700.0)))
            for q in range(4):
                m = 0.0
                for j in range(32):
                    m += s[q, j] * x[j]
                hits += abs(m) > 0.45 * 32
        tail += np.abs(eta).mean()
    return hits / steps + tail / len(alphas)


@jit
def w2_incremental(s: Array, alphas: Array, steps: int) -> float:
    hits, tail = 0, 0.0
    for alpha in alphas:
        x, eta, zeta = (s[0] + 1) / 2, np.zeros(32), np.zeros(32)
        m0, m1, m2, m3 = s @ x
        for t in range(steps):
            for slot in range(32):
                i = pick(t, slot)
                s0, s1, s2, s3 = s[0, i], s[1, i], s[2, i], s[3, i]
                eta[i] = KF * eta[i] + alpha / 4 * (s0 * m0 + s1 * m1 + s2 * m2 + s3 * m3)
                zeta[i] = KR2 * zeta[i] - x[i] + BIAS2
                new = sigmoid_libm(GAIN2 * (eta[i] + zeta[i]))
                dx, x[i] = new - x[i], new
                m0, m1, m2, m3 = m0 + s0 * dx, m1 + s1 * dx, m2 + s2 * dx, m3 + s3 * dx
            for m in (m0, m1, m2, m3):
                hits += abs(m) > 0.45 * 32
        tail += np.abs(eta).mean()
    return hits / steps + tail / len(alphas)


@jit
def w2_lanes(s: Array, alphas: Array, steps: int) -> float:
    lanes = len(alphas)
    x, eta, zeta = np.empty((32, lanes)), np.zeros((32, lanes)), np.zeros((32, lanes))
    for i in range(32):
        x[i] = (s[0, i] + 1) / 2
    m, dx, hits = s @ x, np.empty(lanes), 0
    for t in range(steps):
        for slot in range(32):
            i = pick(t, slot)
            s0, s1, s2, s3 = s[0, i], s[1, i], s[2, i], s[3, i]
            for j in range(lanes):
                h = s0 * m[0, j] + s1 * m[1, j] + s2 * m[2, j] + s3 * m[3, j]
                eta[i, j] = KF * eta[i, j] + alphas[j] / 4 * h
            for j in range(lanes):
                zeta[i, j] = KR2 * zeta[i, j] - x[i, j] + BIAS2
                new = sigmoid_poly(GAIN2 * (eta[i, j] + zeta[i, j]))
                dx[j], x[i, j] = new - x[i, j], new
            for q in range(4):
                sign = s[q, i]
                for j in range(lanes):
                    m[q, j] += sign * dx[j]
        for q in range(4):
            for j in range(lanes):
                hits += abs(m[q, j]) > 0.45 * 32
    return hits / steps + np.abs(eta).mean()


def bench_w2() -> None:
    s, alphas = walsh_patterns(), (0.0125 * np.arange(1, 129)).astype(np.float64)
    runs: dict[str, Run] = {
        "numpy-lanes": partial(w2_numpy, s, alphas),
        "numba-dense": partial(w2_dense, s, alphas),
        "numba-lowrank": partial(w2_incremental, s, alphas),
        "numba-expert": partial(w2_lanes, s, alphas),
    }
    report("W2", runs, check_steps=5, per_step=32 * len(alphas))


# W3: full Lyapunov spectra by LAPACK QR. The checksum is the sum of |exponent|.


@njit
def frame(n: int, shift: int = 0) -> Array:
    """Return the tangent vectors that Itinera starts from, with the first `shift` rows moved last."""
    v = uniform(0, n * n).reshape(n, n) - 0.5
    return np.ascontiguousarray(np.linalg.qr(np.vstack((v[shift:], v[:shift])))[0])


def coupling_diffusive(n: int) -> Array:
    """Return M of y' = k y + M f(y) + a, for weight disorder D_w = 1."""
    w = 2 * WEIGHT4 * uniform(4, n * n).reshape(n, n)
    return w - np.diag(ALPHA4 + w.sum(axis=1))


def spectrum_diffusive(m: Array, every: int, steps: int) -> Array:
    n = len(m)
    y, v, total = 2 * uniform(5, n) - 1, frame(n), np.zeros(n)
    for t in range(1, steps + 1):
        x = 1.0 / (1.0 + np.exp(-y / EPS4))
        v = K4 * v + (m * (x * (1 - x) / EPS4)) @ v
        y = K4 * y + m @ x + BIAS4
        if t % every == 0 or t == steps:
            q, r = np.linalg.qr(v)
            v = np.ascontiguousarray(q)
            total += np.log(np.abs(np.diag(r)))
    return total / steps


def spectrum_w1(w: Array, every: int, steps: int) -> Array:
    """All 2N exponents in the variables (zeta, eta), at kr = 0.95."""
    n = len(w)
    x, eta, zeta = uniform(2, n), np.zeros(n), np.zeros(n)
    v, total = frame(2 * n, n), np.zeros(2 * n)
    for t in range(1, steps + 1):
        eta = KF * eta + w @ x
        zeta = 0.95 * zeta - ALPHA * x + BIAS
        x = 1.0 / (1.0 + np.exp(np.minimum(-(eta + zeta) / EPS, 700.0)))
        dx = (x * (1 - x) / EPS).reshape(n, 1) * (v[:n] + v[n:])
        v[:n] = 0.95 * v[:n] - ALPHA * dx
        v[n:] = KF * v[n:] + w @ dx
        if t % every == 0 or t == steps:
            q, r = np.linalg.qr(v)
            v = np.ascontiguousarray(q)
            total += np.log(np.abs(np.diag(r)))
    return total / steps


@njit
def spectrum_w1_reduced(s: Array, every: int, steps: int) -> Array:
    """The N+P exponents in (zeta, pattern amplitudes of eta); the other N-P are ln kf."""
    p, n = s.shape
    x, eta, zeta = uniform(2, n), np.zeros(n), np.zeros(n)
    v, total = frame(n + p, p), np.zeros(n + p)
    for t in range(1, steps + 1):
        eta = KF * eta + (s @ x / p) @ s
        zeta = 0.95 * zeta - ALPHA * x + BIAS
        x = 1.0 / (1.0 + np.exp(np.minimum(-(eta + zeta) / EPS, 700.0)))
        dx = s.T @ v[n:]
        for i in range(n):
            slope = x[i] * (1 - x[i]) / EPS if x[i] > 1e-18 else 0.0
            for j in range(n + p):
                dx[i, j] = slope * (dx[i, j] + v[i, j])
                v[i, j] = 0.95 * v[i, j] - ALPHA * dx[i, j]
        v[n:] = KF * v[n:] + s @ dx / p
        if t % every == 0 or t == steps:
            q, r = np.linalg.qr(v)
            v = np.ascontiguousarray(q)
            total += np.log(np.abs(np.diag(r)))
    return np.concatenate((total / steps, np.full(n - p, math.log(KF))))


def abs_sum(spectrum: Callable[..., Array], matrix: Array, every: int, steps: int) -> float:
    return float(np.abs(spectrum(matrix, every, steps)).sum())


def spectrum_runs(spectrum: Callable[..., Array], compiled: Callable[..., Array], matrix: Array) -> dict[str, Run]:
    return {
        "numpy-qr1": partial(abs_sum, spectrum, matrix, 1),
        "numba-qr1": partial(abs_sum, compiled, matrix, 1),
        "numba-qr8": partial(abs_sum, compiled, matrix, 8),
    }


def bench_w3() -> None:
    diffusive = spectrum_runs(spectrum_diffusive, njit(spectrum_diffusive), coupling_diffusive(100))
    report("W3 diffusive N=100", diffusive, check_steps=12)
    compiled = njit(spectrum_w1)
    for n, p in ((100, 4), (250, 33), (77, 7)):
        s = patterns(n, p)
        runs = spectrum_runs(spectrum_w1, compiled, s.T @ s / p)
        runs["numba-reduced"] = partial(abs_sum, spectrum_w1_reduced, s, 8)
        report(f"W3 Hebbian N={n} P={p}", runs, check_steps=12)


# W4: information dimension of Henon points. The checksum is the dimension.


@njit
def henon_points(n: int) -> Array:
    out, x, y = np.empty((n, 2)), 0.1, 0.1
    for t in range(n):
        x, y = 1.0 - 1.4 * x * x + y, 0.3 * x
        out[t, 0], out[t, 1] = x, y
    return out


def counts_unique(points: Array, mesh: float) -> NDArray[np.int64]:
    cell = np.floor(points / mesh).astype(np.int64)
    return np.unique((cell[:, 0] << 32) + cell[:, 1], return_counts=True)[1]


@njit
def counts_grid(points: Array, mesh: float) -> NDArray[np.int32]:
    """Dense histogram over the known bounds [-1.5, 1.5] x [-0.5, 0.5]."""
    nx, ny = int(1.5 / mesh) + 1, int(0.5 / mesh) + 1
    grid = np.zeros(4 * nx * ny, np.int32)
    for t in range(len(points)):
        i, j = math.floor(points[t, 0] / mesh), math.floor(points[t, 1] / mesh)
        grid[(i + nx) * 2 * ny + j + ny] += 1
    return grid[grid > 0]


def dimension(counts: Callable[..., Any], points: Array, repeats: int) -> float:
    entropy: list[float] = []
    for _ in range(repeats):
        shares = [counts(points, mesh) / len(points) for mesh in MESHES]
        entropy = [float(-(p * np.log(p)).sum()) for p in shares]
    return (entropy[2] - entropy[0]) / math.log(4)


def bench_w4() -> None:
    points = henon_points(500_000)
    runs: dict[str, Run] = {
        "numpy-unique": partial(dimension, counts_unique, points),
        "numba-grid": partial(dimension, counts_grid, points),
    }
    report("W4", runs, check_steps=1)


# W5: Henon spectrum through a generic in-place map. The checksum is lambda_1.


@jit
def henon(u: Array, jac: Array) -> None:
    jac[0, 0], jac[0, 1], jac[1, 0], jac[1, 1] = -2.8 * u[0], 1.0, 0.3, 0.0
    u[0], u[1] = 1.0 - 1.4 * u[0] * u[0] + u[1], 0.3 * u[0]


@jit
def w5_generic(step: Callable[[Array, Array], None], n: int, steps: int) -> float:
    u, jac, total = np.full(n, 0.1), np.empty((n, n)), np.zeros(n)
    v, work = frame(n).T.copy(), np.empty(n)  # the rows of v are the tangent vectors
    for _ in range(steps):
        step(u, jac)
        for a in range(n):
            for i in range(n):
                acc = 0.0
                for j in range(n):
                    acc += jac[i, j] * v[a, j]
                work[i] = acc
            for b in range(a):
                dot = 0.0
                for i in range(n):
                    dot += work[i] * v[b, i]
                for i in range(n):
                    work[i] -= dot * v[b, i]
            norm = 0.0
            for i in range(n):
                norm += work[i] * work[i]
            norm = math.sqrt(norm)
            total[a] += math.log(norm)
            for i in range(n):
                v[a, i] = work[i] / norm
    return total[0] / steps


def bench_w5() -> None:
    runs: dict[str, Run] = {"numba-generic": partial(w5_generic, henon, 2)}
    report("W5", runs, check_steps=20)


def cpu_seconds(run: Run, steps: int) -> float:
    start = time.process_time()
    run(steps)
    return time.process_time() - start


def best_rate(run: Run) -> float:
    steps = 1
    while cpu_seconds(run, steps) < 0.1:
        steps *= 2
    return steps / min(cpu_seconds(run, steps) for _ in range(5))


def report(case: str, runs: dict[str, Run], check_steps: int, per_step: int = 1) -> None:
    for program, run in runs.items():
        checksum = float(run(check_steps))  # also compiles
        line = {"case": case, "program": program, "rate": best_rate(run) * per_step, "checksum": checksum}
        print(json.dumps(line), flush=True)


def main(wanted: list[str]) -> None:
    benches = {"W1": bench_w1, "W2": bench_w2, "W3": bench_w3, "W4": bench_w4, "W5": bench_w5}
    for name in wanted or benches:
        benches[name]()


if __name__ == "__main__":
    main(sys.argv[1:])
