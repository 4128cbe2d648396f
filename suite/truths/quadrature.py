"""Integrals over a few dimensions, by the trapezoidal rule on a lattice that grows out from the modes."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy import optimize, special

Array = NDArray[np.float64]
# The log of an integrand, at each row of a matrix of points.
LogIntegrand = Callable[[Array], Array]

AGREEMENT = 2e-4
BATCH = 500


def log_sum(terms: Array, axis: int = -1) -> Array:
    """The log of the sum of exponentials."""
    return np.asarray(special.logsumexp(terms, axis=axis))


def find_modes(integrand: LogIntegrand, starts: Array) -> Array:
    """The mode above each start, highest first."""

    def cost(point: Array) -> float:
        return -float(integrand(point[None])[0])

    options = {"maxfev": 5000, "xatol": 1e-5, "fatol": 1e-6}
    fits = [optimize.minimize(cost, start, method="Nelder-Mead", options=options) for start in starts]
    return np.array([fit.x for fit in sorted(fits, key=lambda fit: fit.fun)])


def axes_at(integrand: LogIntegrand, mode: Array) -> Array:
    """Rows that each span one standard deviation of the normal approximation at `mode`."""
    axes = 1e-4 * np.eye(len(mode))
    for length in (1.0, 0.1, 0.1):
        steps = length * axes
        sums, gaps = ((steps[:, None] + sign * steps).reshape(-1, len(mode)) for sign in (1, -1))
        change = (
            integrand(mode + gaps) + integrand(mode - gaps) - integrand(mode + sums) - integrand(mode - sums)
        )
        axes = np.linalg.solve(np.linalg.cholesky(change.reshape(axes.shape) / 4), steps)
    return axes


def lattice_sum(integrand: LogIntegrand, seeds: Array, step: float, depth: float) -> float:
    """Sums over the lattice points that `seeds` reach without falling `depth` below the highest."""
    dimension = seeds.shape[1]
    base = 2 ** (62 // dimension)
    places = base ** np.arange(dimension)
    frontier = np.unique((np.rint(seeds / step).astype(np.int64) + base // 2) @ places)
    seen: set[int] = set()
    top, total = -np.inf, -np.inf
    while len(frontier):
        seen.update(frontier.tolist())
        points = step * (frontier[:, None] // places % base - base // 2)
        values = np.concatenate([integrand(points[at : at + BATCH]) for at in range(0, len(points), BATCH)])
        if np.isnan(values).any():
            raise ArithmeticError("the integrand is not a number")
        top, total = max(top, values.max()), float(np.logaddexp(total, log_sum(values)))
        neighbours = frontier[values > top - depth, None] + np.concatenate([places, -places])
        frontier = np.array(sorted(set(neighbours.ravel().tolist()) - seen), dtype=np.int64)
    return float(total + dimension * np.log(step))


def integrate(integrand: LogIntegrand, modes: Array, axes: Array, stretched: bool) -> tuple[float, float]:
    """The log integral, and the larger of the last two changes as the lattice grew finer and wider.

    A `stretched` lattice spreads out away from the first mode, which suits heavy tails.
    """

    def standardised(points: Array) -> Array:
        if not stretched:
            return integrand(modes[0] + points @ axes)
        jacobian: Array = np.log(np.cosh(points / 3)).sum(axis=1)
        return integrand(modes[0] + 3 * np.sinh(points / 3) @ axes) + jacobian

    seeds = np.linalg.solve(axes.T, (modes - modes[0]).T).T
    seeds = 3 * np.arcsinh(seeds / 3) if stretched else seeds
    sums: list[float] = []
    for level in range(12):
        sums.append(lattice_sum(standardised, seeds, 1.25 * 0.85**level, 16 + level / 2))
        change = float(np.ptp(sums[-3:]))
        if level >= 2 and change < AGREEMENT:
            return sums[-1] + float(np.linalg.slogdet(axes)[1]), change
    raise ArithmeticError(f"the quadrature does not settle: {sums}")
