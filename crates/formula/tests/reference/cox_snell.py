"""Writes cox_snell.tsv: n times the Cox-Snell bias, from SymPy's derivatives and mpmath's integrals.

Each expectation is an integral over t, where x(t) maps the real line to the support and a power of the distance
from an end becomes an exponential. The working precision covers the cancellation near that end.
"""

from itertools import product
from pathlib import Path
from typing import Any

import mpmath as mp
import sympy as sp

mp.mp.dps = 250
STEP = mp.mpf(1) / 16
x, t, a, b, c = sp.symbols("x t a b c")
z = 1 + c * (x - a) / b

# The law as the test writes it, its log density, the parameters' values, and x(t).
CASES = [
    ("Gev", -sp.log(b) - (1 + 1 / c) * sp.log(z) - z ** (-1 / c), values, a + b * (sp.exp(t * c) - 1) / c)
    for values in (["0", "1", "-0.3"], ["1000", "20", "-0.25"], ["0", "1", "0.2"])
]
CASES += [
    (
        "Weibull3",
        sp.log(c / b) + (c - 1) * sp.log((x - a) / b) - ((x - a) / b) ** c,
        values,
        a + b * sp.exp(t / c),
    )
    for values in (["0", "2", "3.5"], ["5", "2", "6"])
]
CASES += [
    (
        "Gamma3",
        (c - 1) * sp.log((x - a) / b) - (x - a) / b - sp.loggamma(c) - sp.log(b),
        values,
        a + b * sp.exp(t / 3),
    )
    for values in (["1", "2", "3.3"], ["1", "2", "8"])
]
CASES += [
    (
        "Burr",
        sp.log(a * c / b) + (a - 1) * sp.log(x / b) - (c + 1) * sp.log(1 + (x / b) ** a),
        values,
        b * sp.exp(t),
    )
    for values in (["2", "3", "0.4"],)
]


def bias(ln_f: Any, values: list[str], point: Any) -> list[Any]:
    theta = (a, b, c)
    at = {parameter: sp.Rational(value) for parameter, value in zip(theta, values, strict=True)}
    pairs = list(product(range(3), repeat=2))
    triples = list(product(range(3), repeat=3))

    second = [-ln_f.diff(theta[i], theta[j]) for i, j in pairs]
    third = [
        ln_f.diff(theta[i], theta[j], theta[m]) / 2 + ln_f.diff(theta[i], theta[j]) * ln_f.diff(theta[m])
        for i, j, m in triples
    ]
    terms = sp.lambdify(x, [term.subs(at) for term in [ln_f, *second, *third]], "mpmath", cse=True)
    place = sp.lambdify(t, [point.subs(at), point.diff(t).subs(at)], "mpmath")

    # The trapezoidal rule in s, where t = sinh(s).
    sums = [mp.mpf(0)] * (len(pairs) + len(triples))
    for index in range(-105, 106):
        s = index * STEP
        where, slope = place(mp.sinh(s))
        ln_density, *found = terms(where)
        if ln_density > -5000:
            weight = STEP * mp.cosh(s) * slope * mp.exp(ln_density)
            sums = [total + weight * term for total, term in zip(sums, found, strict=True)]

    inverse = mp.matrix([sums[3 * i : 3 * i + 3] for i in range(3)]) ** -1
    cumulants = list(zip(triples, sums[len(pairs) :], strict=True))
    return [sum(inverse[s, i] * inverse[j, m] * value for (i, j, m), value in cumulants) for s in range(3)]


with Path(__file__).with_suffix(".tsv").open("w", encoding="utf-8") as out:
    for name, log_density, parameters, mapping in CASES:
        figures = " ".join(mp.nstr(figure, 10) for figure in bias(log_density, parameters, mapping))
        print(name, " ".join(parameters), figures, sep="\t", file=out)
