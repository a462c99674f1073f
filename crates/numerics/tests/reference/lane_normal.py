"""Writes lane_normal.csv, lines of x, ln Phi(x) and phi(x) / Phi(x): `python3 lane_normal.py > lane_normal.csv`."""

import mpmath as mp

mp.mp.dps = 80
NEAR = [round(0.173 * i, 3) for i in range(-50, 51)]
FAR = [-1e21, -1e9, -1234.5, -100.1, -40.3, -38.2, -21.7, -13.1, -1e-9, 1e-9, 13.1, 21.7, 30.3, 37.1]

for x in sorted(NEAR + FAR):
    logarithm = mp.log(mp.ncdf(x)) if x < 0 else mp.log1p(-mp.ncdf(-x))
    print(x, float(logarithm), float(mp.npdf(x) / mp.ncdf(x)), sep=",")
