"""A posterior of the suite, and the two ways to its constant, each checked against its Stan program."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from densities import LOG_TWO_PI, NormalInverseWishart
from program import Check, Program, gaussian
from quadrature import Array, axes_at, find_modes, integrate

Data = dict[str, Array]
CHECKED_POINTS = 3


@dataclass(frozen=True)
class Solution:
    log_constant: float
    # How far refining the quadrature moved the constant.
    refinement: float
    # The largest gap between the formulas' log density and the program's.
    mismatch: float


class Route(Protocol):
    def solve(self, data: Data, program: Program) -> Solution: ...


@dataclass(frozen=True)
class Quadrature:
    """Integrates the marginal density of a few of Stan's unconstrained coordinates."""

    marginal: Callable[[Data, Array], Array]
    # The first of those coordinates, which are adjacent. A negative one counts from the end.
    first: int
    start: Sequence[float]
    check: Check = gaussian
    # If there may be several modes, the sd of further starts around `start`.
    scatter: float = 0
    stretched: bool = False
    # If the modes are far apart and differ only in their labels, how many leading coordinates they permute.
    labels: int = 1

    def solve(self, data: Data, program: Program) -> Solution:
        def marginal(points: Array) -> Array:
            return self.marginal(data, points)

        def ordered(points: Array) -> Array:
            rising = (np.diff(points[:, : self.labels]) > 0).all(axis=1)
            return np.where(rising, marginal(points) + np.log(np.arange(1, self.labels + 1)).sum(), -np.inf)

        random, size = np.random.default_rng(1), len(self.start)
        starts = self.start + self.scatter * random.normal(size=(30 if self.scatter else 1, size))
        starts[:, : self.labels].sort()
        modes = find_modes(ordered, starts)
        axes = axes_at(marginal, modes[0])
        places = list(range(self.first, self.first + size))
        points = modes[0] + 1.5 * random.normal(size=(CHECKED_POINTS, size)) @ axes
        gaps = marginal(points) - [self.check(program, places, point) for point in points]
        return Solution(*integrate(ordered, modes, axes, self.stretched), float(np.abs(gaps).max()))


@dataclass(frozen=True)
class Conjugate:
    """The closed form for rows `y`, in a program that declares a mean and then a covariance matrix."""

    prior: NormalInverseWishart

    def solve(self, data: Data, program: Program) -> Solution:
        rows, size = data["y"], len(self.prior.mean)
        posterior = self.prior.given(rows)
        constant = posterior.log_constant() - self.prior.log_constant() - rows.size * LOG_TWO_PI / 2
        random, gaps = np.random.default_rng(1), []
        for _ in range(CHECKED_POINTS):
            mu, sigma = posterior.mean + random.normal(size=size), np.cov(random.choice(rows, len(rows)).T)
            point = program.model.unconstrain({"mu": mu, "Sigma": sigma})
            jacobian = size * np.log(2) + np.arange(size + 1, 1, -1) @ np.log(
                np.diag(np.linalg.cholesky(sigma))
            )
            gaps.append(program.evaluate(point)[0] - jacobian - posterior.log_density(mu, sigma) - constant)
        return Solution(constant, 0, float(np.abs(gaps).max()))


@dataclass(frozen=True)
class Posterior:
    name: str
    route: Route
    # The mass of the prior as written, which is below 1 where a declaration cuts it.
    prior_mass: float = 1
    # The stems of its files, where they are not `name`.
    program: str = ""
    data: str = ""
