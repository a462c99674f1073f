"""Writes lane_gamma.csv: x, ln Gamma(x), digamma(x) and trigamma(x), from mpmath."""

from pathlib import Path

import mpmath as mp

mp.mp.dps = 40
points = [10.0**k for k in (-100, -20, -5, -2, 2, 5, 20, 100)] + [k / 7 for k in range(1, 150)]
rows = [[x, mp.loggamma(x), mp.psi(0, x), mp.psi(1, x)] for x in points]
text = "".join(",".join(repr(float(value)) for value in row) + "\n" for row in rows)
Path(__file__).with_suffix(".csv").write_text(text)
