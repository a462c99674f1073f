"""Writes log_tails.txt: `python3 log_tails.py > log_tails.txt`.

A line has the side, the point, a and b (0 for the gamma distribution), then ln P and the log hazard, each with
its derivatives by the shapes in the order of POWERS. They are differences of mpmath's functions at 120 digits.
"""

from collections.abc import Callable
from functools import cache
from itertools import product
from math import log, sqrt
from typing import Any

import mpmath as mp

mp.mp.dps = 120
POWERS = [(0, 0), (1, 0), (0, 1), (2, 0), (1, 1), (0, 2), (3, 0), (2, 1), (1, 2), (0, 3)]
STENCILS = [{0: 1.0}, {1: 0.5, -1: -0.5}, {1: 1.0, 0: -2.0, -1: 1.0}, {2: 0.5, 1: -1.0, -1: 1.0, -2: -0.5}]
STEP = mp.mpf("1e-20")


@cache
def logarithms(point: float, a: Any, b: Any) -> tuple[Any, Any, Any]:
    """Of the lower tail, of the upper, and of the density of the point."""
    odds = mp.exp(point)
    if b == 0:
        kernel = a * point - odds - mp.loggamma(a)
        is_lower = odds < a + 8 * mp.sqrt(a) + 30
        if is_lower:
            tail = kernel + mp.log(mp.hyp1f1(1, a + 1, odds, maxterms=10**6) / a)
        else:
            tail = mp.log(mp.gammainc(a, odds, regularized=True))
    else:
        x, y = odds / (1 + odds), 1 / (1 + odds)
        kernel = -a * mp.log1p(1 / odds) - b * mp.log1p(odds) - mp.log(mp.beta(a, b))
        is_lower = (a + b) * x < a + 30 if x < y else (a + b) * y > b + 30
        shape, z = (a, x) if is_lower else (b, y)
        tail = kernel + mp.log(mp.hyp2f1(a + b, 1, shape + 1, z, maxterms=10**6) / shape)
    other = mp.log1p(-mp.exp(tail))
    return (tail, other, kernel) if is_lower else (other, tail, kernel)


def derivative(f: Callable[[Any, Any], Any], a: float, b: float, i: int, j: int) -> Any:
    pairs = product(STENCILS[i].items(), STENCILS[j].items())
    total = sum(u * v * f(a * (1 + m * STEP), b * (1 + n * STEP)) for (m, u), (n, v) in pairs)
    return total / (a * STEP) ** i / (b * STEP) ** j


def emit(side: int, point: float, a: float, b: float) -> None:
    def ln_tail(a: Any, b: Any) -> Any:
        return logarithms(point, a, b)[side]

    def ln_hazard(a: Any, b: Any) -> Any:
        return logarithms(point, a, b)[2] - ln_tail(a, b)

    values = [derivative(f, a, b, i, j) for f in (ln_tail, ln_hazard) for i, j in POWERS if b > 0 or j == 0]
    print(("lower", "upper")[side], point, a, b, *(f"{float(value):.15g}" for value in values))


def main() -> None:
    for a in [1e-9, 0.03, 1.0, 2.0, 3.5, 12.7, 160.0, 1e5]:
        middle = [round(log(a + 2) + z / sqrt(a + 2), 4) for z in (-4, -1.1, -0.9, 0, 2.5)]
        for point, side in product([-5000.0, -3.0, 0.69, 0.7, 25.0, *middle], (0, 1)):
            emit(side, point, a, 0.0)

    pairs = [
        (1e-9, 0.5),
        (1e-7, 1e-6),
        (0.02, 30.0),
        (0.5, 1e7),
        (1.0, 1.0),
        (0.7, 4.1),
        (5.5, 4.2),
        (3.0, 9.0),
    ]
    for a, b in [*pairs, (45.0, 0.3), (300.0, 7.0), (2000.0, 900.0)]:
        spread = sqrt(1 / (a + 2) + 1 / (b + 2))
        middle = [round(log((a + 2) / (b + 2)) + z * spread, 4) for z in (-3, -1.1, -0.9, 0.1, 2)]
        for index, point in enumerate([-5000.0, -0.01, 0.01, 800.0, *middle]):
            emit(index % 2, point, a, b)
            if abs(point) > 100:
                emit(1 - index % 2, point, a, b)


if __name__ == "__main__":
    main()
