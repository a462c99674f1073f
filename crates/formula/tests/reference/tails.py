"""Writes tails.tsv: `python3 tails.py > tails.tsv`.

A line has a formula of a and b, a point, and there the value, the gradient and the Hessian's three entries,
by mpmath's differences at high precision.
"""

from collections.abc import Callable
from typing import Any

import mpmath as mp

mp.mp.dps = 60
ORDERS = [(0, 0), (1, 0), (0, 1), (2, 0), (1, 1), (0, 2)]


def lower(a: Any, x: Any) -> Any:
    return mp.gammainc(a, 0, x, regularized=True)


def upper(a: Any, x: Any) -> Any:
    return mp.gammainc(a, x, regularized=True)


def beta(a: Any, b: Any, x: Any) -> Any:
    return mp.betainc(a, b, 0, x, regularized=True)


def student(df: Any, t: Any) -> Any:
    height = mp.gamma((df + 1) / 2) / mp.gamma(df / 2) / mp.sqrt(mp.pi * df)
    if abs(t) < 3:
        return 0.5 + t * height * mp.hyp2f1(0.5, (df + 1) / 2, 1.5, -t * t / df)
    beyond = beta(df / 2, 0.5, df / (df + t * t)) / 2
    return beyond if t < 0 else 1 - beyond


Case = tuple[str, Callable[[Any, Any], Any], list[tuple[float, float]]]
CASES: list[Case] = [
    ("cdf(Gamma(a, 1), exp(-b))", lambda a, b: lower(a, mp.exp(-b)), [(2.5, 5000), (1e-3, 5000), (30, -3)]),
    (
        "1 - cdf(Gamma(a, b), 3)",
        lambda a, b: upper(a, 3 * b),
        [(0.4, 0.1), (2, 900), (1e-6, 0.5), (400, 140)],
    ),
    ("survival(Gamma(a, scale = b), 3)", lambda a, b: upper(a, 3 / b), [(2, 1), (7, 0.01)]),
    ("cdf(ChiSquared(a), b)", lambda a, b: lower(a / 2, b / 2), [(1, 3.84), (90, 2)]),
    ("cdf(InverseGamma(a, b), 0.5)", lambda a, b: upper(a, 2 * b), [(3, 1), (0.5, 700)]),
    ("survival(Poisson(a * b), 3.5)", lambda a, b: lower(4, a * b), [(2, 2), (1e-9, 1), (5, 6)]),
    ("cdf(Beta(a, b), 0.3)", lambda a, b: beta(a, b, mp.mpf(0.3)), [(0.2, 0.1), (60, 130), (900, 2)]),
    ("cdf(Beta(a, 3), exp(-b))", lambda a, b: beta(a, 3, mp.exp(-b)), [(0.5, 5000), (4, 0.1)]),
    (
        "survival(Beta(3, a), 1 - exp(-b))",
        lambda a, b: beta(a, 3, mp.exp(-b)),
        [(0.5, 5000), (1e-3, 60), (4, 0.1)],
    ),
    ("survival(F(a, b), 2.5)", lambda a, b: beta(b / 2, a / 2, b / (b + 2.5 * a)), [(3, 12), (1, 800)]),
    ("cdf(Binomial(40, a * b), 7)", lambda a, b: beta(33, 8, 1 - a * b), [(0.5, 0.3), (0.9, 0.99)]),
    ("survival(NegativeBinomial(a, b), 6)", lambda a, b: beta(7, a, 1 - b), [(0.3, 0.2), (50, 0.97)]),
    (
        "cdf(StudentT(a), b)",
        student,
        [(4, 0), (4, 0.008), (4, -0.01), (0.3, 1e-9), (3000, 0.009), (1e6, -1.5), (2.5, 7), (30, -1e30)],
    ),
]

for text, function, points in CASES:
    for point in points:
        values = [mp.diff(lambda a, b, f=function: mp.log(f(a, b)), point, order) for order in ORDERS]
        print(f"log({text})", *point, *(f"{float(value):.15g}" for value in values), sep="\t")
