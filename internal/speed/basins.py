"""Numba baselines for W8: the basins of the Ikeda map at u = 0.9, on SIDE x SIDE starts.

Prints one JSON line for each implementation, as baselines.py does. The rate counts
starts. The checksum adds 1 + i % 7 for each start i that leads to chaos, so a single
different label changes it by more than the comparison allows.

Both are told the attractors, outside the timed part: the fixed point, and the cells of
a grid that a long chaotic orbit visits. They take one start after another.

"numba-plain" stops within 1e-3 of the fixed point, or after 20 steps in a row in those
cells. "numba-traps" is also told how far it may trust them: it stops within 0.3 of the
fixed point, or after 5 such steps.
"""

from __future__ import annotations

import math
from functools import partial

import numpy as np
from baselines import Run, jit, report
from numpy.typing import NDArray

Cells = NDArray[np.uint8]

SIDE, CELLS, LOWER, UPPER = 1000, 2048, -4.0, 6.0


@jit
def ikeda(x: float, y: float) -> tuple[float, float]:
    t = 0.4 - 6 / (1 + x * x + y * y)
    sin, cos = math.sin(t), math.cos(t)
    return 1 + 0.9 * (x * cos - y * sin), 0.9 * (x * sin + y * cos)


@jit
def cell(x: float, y: float) -> int:
    """Return the number of the cell that holds a point, or 0, which is a corner, outside the grid."""
    if not (LOWER < x < UPPER and LOWER < y < UPPER):
        return 0
    scale = CELLS / (UPPER - LOWER)
    return int((y - LOWER) * scale) * CELLS + int((x - LOWER) * scale)


@jit
def attractors() -> tuple[float, float, Cells]:
    x, y, fixed_x, fixed_y = 0.0, 0.0, 3.0, 4.0
    for _ in range(1000):
        x, y = ikeda(x, y)
        fixed_x, fixed_y = ikeda(fixed_x, fixed_y)
    visited = np.zeros(CELLS * CELLS, np.uint8)
    for _ in range(2_000_000):
        x, y = ikeda(x, y)
        visited[cell(x, y)] = 1
    return fixed_x, fixed_y, visited


@jit
def basins(fixed_x: float, fixed_y: float, visited: Cells, radius: float, stay: int, pictures: int) -> float:
    axis, chaotic = np.linspace(LOWER, UPPER, SIDE), np.zeros(SIDE * SIDE)
    for _ in range(pictures):
        for i in range(SIDE * SIDE):
            x, y, inside = axis[i % SIDE], axis[i // SIDE], 0
            while inside < stay and (x - fixed_x) ** 2 + (y - fixed_y) ** 2 > radius * radius:
                x, y = ikeda(x, y)
                inside = inside + 1 if visited[cell(x, y)] else 0
            chaotic[i] = inside == stay
    return float((chaotic * (1 + np.arange(SIDE * SIDE) % 7)).sum())


def main() -> None:
    told = partial(basins, *attractors())
    runs: dict[str, Run] = {"numba-plain": partial(told, 1e-3, 20), "numba-traps": partial(told, 0.3, 5)}
    report("W8 Ikeda basins", runs, check_steps=1, per_step=SIDE * SIDE)


if __name__ == "__main__":
    main()
