"""Writes fits.txt: samples with their estimates, standard errors and profile limits from SciPy and mpmath.

Usage: python3 fits.py > fits.txt
"""

from collections.abc import Callable, Iterable
from typing import Any

import mpmath as mp
import numpy as np
from numpy.typing import NDArray
from scipy import optimize, stats

Vector = NDArray[np.float64]
Surface = Callable[[Vector], float]

# Each family in our parameters, which are all positive here, with the truth that its sample is drawn from.
FAMILIES: dict[str, tuple[Callable[..., Any], list[float]]] = {
    "Normal": (stats.norm, [10, 2]),
    "LogNormal": (lambda m, s: stats.lognorm(s, scale=np.exp(m)), [2, 0.5]),
    "Exponential": (lambda rate: stats.expon(scale=1 / rate), [0.3]),
    "Gamma": (lambda shape, rate: stats.gamma(shape, scale=1 / rate), [2.5, 4]),
    "GammaScale": (lambda shape, scale: stats.gamma(shape, scale=scale), [0.7, 30]),
    "Beta": (stats.beta, [5, 3]),
    "Weibull": (lambda shape, scale: stats.weibull_min(shape, scale=scale), [1.5, 40]),
    "ChiSquared": (stats.chi2, [4]),
    "StudentT": (stats.t, [1.5]),
    "Rayleigh": (lambda scale: stats.rayleigh(scale=scale), [4]),
    "Cauchy": (stats.cauchy, [20, 2]),
    "Logistic": (stats.logistic, [20, 2]),
    "Gumbel": (stats.gumbel_r, [20, 2]),
    "Frechet": (lambda shape, scale: stats.invweibull(shape, scale=scale), [3, 2]),
    "Lomax": (lambda shape, scale: stats.lomax(shape, scale=scale), [0.6, 2]),
    "InverseGamma": (lambda shape, scale: stats.invgamma(shape, scale=scale), [3, 2]),
    "InverseGaussian": (lambda mean, shape: stats.invgauss(mean / shape, scale=shape), [2, 8]),
    "Poisson": (stats.poisson, [3.5]),
    "BetaBinomial": (lambda a, b: stats.betabinom(15, a, b), [1, 2]),
    "Geometric": (lambda prob: stats.geom(prob, loc=-1), [0.2]),
    "NegativeBinomial": (stats.nbinom, [1.5, 0.15]),
}
CENSORED = ["Normal", "LogNormal", "Exponential", "Gamma", "Beta", "Weibull", "Logistic", "Poisson"]


def write(case: str, key: str, values: Iterable[Any]) -> None:
    print(case, key, *(repr(float(value)) for value in values))


def derivatives(f: Surface, z: Vector) -> tuple[Vector, Vector]:
    axes = np.eye(len(z))
    gradient = np.array([f(z + 1e-6 * a) - f(z - 1e-6 * a) for a in axes]) / 2e-6
    axes = axes * 1e-4
    twists = [[f(z + a + b) - f(z + a - b) - f(z - a + b) + f(z - a - b) for a in axes] for b in axes]
    return gradient, np.array(twists) / 4e-8


def fit(case: str, law: Callable[..., Any], truth: list[float], x: Vector, censored: Vector) -> None:
    def height(z: Vector) -> float:
        at = law(*np.exp(z))
        density = at.logpmf if hasattr(at.dist, "pmf") else at.logpdf
        return float(density(x[censored == 0]).sum() + at.logsf(x[censored == 1]).sum())

    z = optimize.minimize(lambda z: -height(z), np.log(truth), method="Nelder-Mead").x
    for _ in range(2):
        gradient, hessian = derivatives(height, z)
        z = z - np.linalg.solve(hessian, gradient)
    errors = np.sqrt(np.diag(np.linalg.inv(-hessian)))
    floor = height(z) - stats.chi2(1).ppf(0.95) / 2

    def above_floor(value: float, i: int) -> float:
        if len(z) == 1:
            return float(height(np.array([value])) - floor)
        reach = (z[1 - i] - 5 * errors[1 - i], z[1 - i] + 5 * errors[1 - i])
        best = optimize.minimize_scalar(
            lambda other: -height(np.insert([other], i, value)), bounds=reach, options={"xatol": 1e-6}
        )
        return float(-best.fun - floor)

    write(case, "x", x)
    write(case, "censored", censored)
    write(case, "estimate", np.exp(z))
    write(case, "se", np.exp(z) * errors)
    write(case, "log_likelihood", [height(z)])
    for key, side in [("lower", -1), ("upper", 1)]:
        ends = [(z[i] + side * errors[i], z[i] + 3 * side * errors[i]) for i in range(len(z))]
        limits = [optimize.brentq(above_floor, *end, args=(i,), xtol=1e-9) for i, end in enumerate(ends)]
        write(case, key, np.exp(limits))


def fit_exactly(family: str, truth: list[float], x: Vector) -> None:
    """Solves the likelihood equations in 60 digits, for shapes at which doubles cancel."""
    values = [mp.mpf(value) for value in x]

    def mean(f: Callable[[Any], Any]) -> Any:
        return sum(map(f, values)) / len(values)

    def scores(ln_a: Any, ln_b: Any) -> list[Any]:
        a, b = mp.exp(ln_a), mp.exp(ln_b)
        if family == "Beta":
            both = mp.digamma(a + b)
            return [mean(mp.log) - mp.digamma(a) + both, mean(lambda v: mp.log(1 - v)) - mp.digamma(b) + both]
        if family == "Gamma":
            return [mean(mp.log) - mp.digamma(a) + ln_b, mp.log(mean(lambda v: v) * b / a)]
        return [
            mp.log(mean(lambda v: (v / b) ** a)),
            1 + a * mean(lambda v: mp.log(v / b) * (1 - (v / b) ** a)),
        ]

    root = mp.findroot(scores, [mp.log(value) for value in truth], maxsteps=200)
    case = f"{family}/exact/{truth[0]:g}/{truth[1]:g}"
    write(case, "x", x)
    write(case, "estimate", map(mp.exp, root))


def main() -> None:
    rng = np.random.default_rng(1)
    for name, (law, truth) in FAMILIES.items():
        x = np.array([float(f"{value:.4g}") for value in law(*truth).rvs(60, random_state=rng)])
        fit(name, law, truth, x, np.zeros(60))
        if name in CENSORED:
            limits = np.quantile(x, rng.uniform(0.4, 1, 60), method="lower")
            fit(f"{name}/censored", law, truth, np.minimum(x, limits), 1.0 * (x > limits))
    mp.mp.dps = 60
    betas = [[5.0, 3], [0.3, 0.3], [0.02, 4], [0.05, 2e4], [1e4, 1e4], [2, 1e9], [1e7, 3], [3e10, 1e10]]
    gammas: list[list[float]] = [[0.02, 1], [3, 1], [40, 1], [2e4, 1], [1e12, 1e3]]
    weibulls: list[list[float]] = [[0.1, 1], [2, 1], [1e5, 1e9]]
    for family, truths in [("Beta", betas), ("Gamma", gammas), ("Weibull", weibulls)]:
        for shapes in truths:
            # Jittered quantiles keep the estimate near the truth, from which the root is sought.
            probabilities = (np.arange(21) + rng.uniform(0.3, 0.7, 21)) / 21
            fit_exactly(family, shapes, FAMILIES[family][0](*shapes).ppf(probabilities))


if __name__ == "__main__":
    main()
