"""A Stan program's own density, and integrals of it that owe nothing to the formulas that they check."""

import itertools
import re
from collections.abc import Callable
from pathlib import Path

import numpy as np
import stanli
from quadrature import Array, log_sum
from scipy import optimize

DISCRETE = ("bernoulli", "binomial", "poisson", "neg_binomial")


def with_constants(source: str) -> str:
    """Rewrites each `~` that has a line to itself, so that Stan keeps its constants."""

    def rewrite(statement: re.Match[str]) -> str:
        indent, variate, name, arguments = statement.groups()
        suffix = "lpmf" if name.startswith(DISCRETE) else "lpdf"
        return f"{indent}target += {name}_{suffix}({variate}{' | ' if arguments else ''}{arguments});"

    return re.sub(r"^( *)(.+) ~ (\w+)\((.*)\);$", rewrite, source, flags=re.MULTILINE)


class Program:
    """The density on Stan's unconstrained coordinates, with every constant."""

    def __init__(self, program: Path, data: Path) -> None:
        self.model = stanli.Model(stan_code=with_constants(program.read_text()), data=str(data))
        self.dimension = int(self.model.n_unconstrained)

    def evaluate(self, point: Array) -> tuple[float, Array]:
        """The log density and its gradient."""
        try:
            value, gradient = self.model.log_prob_grad(point)
        except RuntimeError:
            return -np.inf, np.zeros(self.dimension)
        return (-np.inf if np.isnan(value) else value), gradient

    def given(self, places: list[int], values: Array) -> Callable[[Array], tuple[float, Array]]:
        """The density of the other coordinates, with those at `places` held at `values`."""
        point, free = np.zeros(self.dimension), np.ones(self.dimension, dtype=bool)
        point[places], free[places] = values, False

        def conditional(latent: Array) -> tuple[float, Array]:
            point[free] = latent
            value, gradient = self.evaluate(point)
            return value, gradient[free]

        return conditional


# Takes a program, the places of the coordinates that quadrature covers and their values, and
# integrates over the rest.
Check = Callable[[Program, list[int], Array], float]


def gaussian(program: Program, places: list[int], values: Array) -> float:
    """For a density that is normal in the other coordinates, if there are any."""
    density, mode = program.given(places, values), np.zeros(program.dimension - len(places))
    if not len(mode):
        return density(mode)[0]
    slope = density(mode)[1]
    precision = np.array([slope - density(unit)[1] for unit in np.eye(len(mode))])
    for _ in range(2):
        mode += np.linalg.solve(precision, density(mode)[1])
    return density(mode)[0] - float(np.linalg.slogdet(precision / (2 * np.pi))[1]) / 2


def independent(program: Program, places: list[int], values: Array) -> float:
    """For a density that is a product over the other coordinates."""
    density, units = program.given(places, values), np.eye(program.dimension - len(places))

    def cost(latent: Array) -> tuple[float, Array]:
        value, gradient = density(latent)
        return -value, -gradient

    mode = optimize.minimize(cost, np.zeros(len(units)), jac=True, method="L-BFGS-B").x
    top, slope = density(mode)
    widths = np.sqrt(1e-5 / (slope - density(mode + 1e-5)[1]))
    nodes = np.linspace(-4.5, 4.5, 91)
    total = top
    for unit, width in zip(units, widths, strict=True):
        heights = np.array([density(mode + width * np.sinh(node) * unit)[0] for node in nodes])
        total += float(log_sum(heights - top + np.log(0.1 * width * np.cosh(nodes))))
    return total


def on_a_grid(program: Program, places: list[int], values: Array) -> float:
    """For a product over the other coordinates, whose factors may have several modes between -5 and 5."""
    density, units = program.given(places, values), np.eye(program.dimension - len(places))
    origin, nodes = density(np.zeros(len(units)))[0], np.linspace(-5, 5, 401)
    heights = np.array([[density(node * unit)[0] - origin for node in nodes] for unit in units])
    return origin + float((log_sum(heights) + np.log(0.025)).sum())


def every_sign(program: Program, places: list[int], values: Array) -> float:
    """Sums over the signs of all `values` but the last."""
    signs = itertools.product((-1, 1), repeat=len(places) - 1)
    return float(log_sum(np.array([program.evaluate(values * [*sign, 1])[0] for sign in signs])))
