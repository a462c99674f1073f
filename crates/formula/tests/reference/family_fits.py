"""Writes family_fits.txt, maximum likelihood fits by SciPy's densities: `python3 family_fits.py > family_fits.txt`.

Each case has five lines: its distribution, the response, the covariate, which rows are censored, and then the
log-likelihood with the estimates. Every family is fitted plainly, with censoring, and in a regression.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import optimize, stats

Vector = NDArray[np.float64]
Law = Callable[..., Any]

# SciPy's law in our parameters, their true values, and the one that has a covariate in the regression.
FAMILIES: dict[str, tuple[Law, list[float], int]] = {
    "Pareto": (lambda a, b: stats.pareto(a, scale=b), [2.5, 40], 0),
    "GeneralizedPareto": (lambda a, b: stats.genpareto(a, scale=b), [0.1, 7], 1),
    "GEV": (lambda a, b, c: stats.genextreme(-c, a, b), [30, 4, -0.1], 0),
    "LogLogistic": (lambda a, b: stats.fisk(a, scale=b), [3, 200], 1),
    "Burr": (lambda a, b, c: stats.burr12(a, b, scale=c), [4, 0.5, 3], 2),
    "Gompertz": (lambda a, b: stats.gompertz(b / a, scale=1 / a), [0.09, 1e-3], 1),
    "BirnbaumSaunders": (lambda a, b: stats.fatiguelife(a, scale=b), [0.6, 130], 1),
    "SkewNormal": (lambda a, b, c: stats.skewnorm(c, a, b), [10, 3, 2.5], 0),
    "Triangular": (lambda a, b, c: stats.triang((b - a) / (c - a), a, c - a), [2, 4, 9], 1),
}
ROWS = 80


def fit(law: Law, starts: list[list[float]], y: Vector, censored: Vector) -> list[float]:
    def depth(theta: Vector) -> float:
        at = law(*theta)
        value = float(
            np.where(censored == 1, at.logsf(y), at.logpdf(y)).sum() if censored.any() else at.logpdf(y).sum()
        )
        return -value if np.isfinite(value) else 1e10

    def climb(start: Any) -> Any:
        return optimize.minimize(depth, start, method="Nelder-Mead", options={"xatol": 1e-7, "fatol": 1e-9})

    best = climb(min(map(climb, starts), key=lambda found: found.fun).x)
    return [-best.fun, *best.x]


def write(text: str, *rows: Any) -> None:
    print(text)
    for row in rows:
        print(*(f"{value:.12g}" for value in row))


def cases(name: str, law: Law, truth: list[float], moved: int, rng: np.random.Generator) -> None:
    def regression(*theta: float) -> Any:
        return law(*theta[:moved], theta[moved] * np.exp(theta[moved + 1] * x), *theta[moved + 2 :])

    def draw(member: Any) -> Vector:
        return np.array([float(f"{value:.5g}") for value in member.rvs(ROWS, random_state=rng)])

    x, none, names = np.round(rng.uniform(-1, 1, ROWS), 2), np.zeros(ROWS), list("abc"[: len(truth)])
    # The triangular likelihood has a peak at many of the values.
    starts = [[1.5, mode, 9.5] for mode in np.linspace(3, 6, 7)] if name == "Triangular" else [truth]

    y = draw(law(*truth))
    write(f"{name}({', '.join(names)})", y, x, none, fit(law, starts, y, none))

    limits = np.quantile(y, rng.uniform(0.6, 1, ROWS), method="lower")
    seen, censored = np.minimum(y, limits), (y > limits).astype(np.float64)
    write(f"{name}({', '.join(names)})", seen, x, censored, fit(law, starts, seen, censored))

    starts = [[*start[: moved + 1], 0.2, *start[moved + 1 :]] for start in starts]
    y = draw(regression(*truth[: moved + 1], 0.2, *truth[moved + 1 :]))
    names[moved] += " * exp(slope * x)"
    write(f"{name}({', '.join(names)})", y, x, none, fit(regression, starts, y, none))


def main() -> None:
    np.seterr(all="ignore")
    for index, (name, (law, truth, moved)) in enumerate(FAMILIES.items()):
        cases(name, law, truth, moved, np.random.default_rng(index))


if __name__ == "__main__":
    main()
