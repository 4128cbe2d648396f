"""Log densities, and likelihoods with their latent variables integrated out.

The first axis of every array of parameters runs over the points of a quadrature.
"""

import numpy as np
from quadrature import Array, log_sum
from scipy import special, stats

Real = Array | float
Blocks = list[tuple[Array, Real]]
LOG_TWO_PI = float(np.log(2 * np.pi))


def log_gamma(x: Real) -> Array:
    return np.asarray(special.gammaln(x))


def normal(x: Real, mean: Real, sd: Real) -> Array:
    return np.asarray(-0.5 * (((x - mean) / sd) ** 2 + LOG_TWO_PI) - np.log(sd))


def student(x: Real, degrees: Real, centre: Real, scale: Real) -> Array:
    constant = log_gamma((degrees + 1) / 2) - log_gamma(degrees / 2) - np.log(np.pi * degrees * scale**2) / 2
    return np.asarray(constant - (degrees + 1) / 2 * np.log1p(((x - centre) / scale) ** 2 / degrees))


# Priors of a positive variable, as densities of its log `u`. As in Stan, a half is not doubled.
def half_normal(u: Array, sd: float) -> Array:
    return normal(np.exp(u), 0, sd) + u


def half_cauchy(u: Array, scale: float) -> Array:
    return student(np.exp(u), 1, 0, scale) + u


def gamma(u: Array, shape: float, rate: float) -> Array:
    return np.asarray(shape * (u + np.log(rate)) - rate * np.exp(u) - log_gamma(shape))


def exponential(u: Array, rate: float) -> Array:
    return gamma(u, 1, rate)


def symmetric_beta(u: Array, shape: float) -> Array:
    """The density of the logit of a beta(shape, shape) variable."""
    return np.asarray(shape * (u - 2 * np.logaddexp(0, u)) - special.betaln(shape, shape))


def indicators(group: Array) -> Array:
    """A column for each group, counted from 1."""
    return np.asarray(group[:, None] == np.arange(1, group.max() + 1), dtype=np.float64)


def multinormal(y: Array, signal: Array, noise: Array) -> Array:
    """Of `y` around zero, with covariance matrices `signal` and further independent noise of sd `noise`."""
    root = np.linalg.cholesky(signal + np.eye(len(y)) * noise.reshape(len(noise), 1, -1) ** 2)
    z = np.zeros(root.shape[:2])
    for row, value in enumerate(y):
        z[:, row] = (value - (root[:, row] * z).sum(axis=1)) / root[:, row, row]
    return np.asarray((normal(z, 0, 1) - np.log(np.einsum("bii->bi", root))).sum(axis=1))


def regression(y: Array, blocks: Blocks, sigma: Array) -> Array:
    """Of a regression on blocks of columns, each with the prior sd of its coefficients around zero."""
    design = np.column_stack([columns for columns, _ in blocks])
    widths = [columns.size // len(y) for columns, _ in blocks]
    scales = np.repeat(np.column_stack([sd / sigma for _, sd in blocks]), widths, axis=1)
    precision = np.eye(sum(widths)) + scales[:, :, None] * (design.T @ design) * scales[:, None, :]
    z = np.linalg.solve(precision, (scales * (y @ design))[:, :, None])[:, :, 0]
    squares = ((y - (scales * z) @ design.T) ** 2).sum(axis=1) + (z**2).sum(axis=1)
    spread = np.linalg.slogdet(precision)[1] + len(y) * (LOG_TWO_PI + 2 * np.log(sigma))
    return np.asarray(-(squares / sigma**2 + spread) / 2)


def within_groups(y: Array, group: Array, sigma: Array) -> tuple[Array, Array, Array]:
    """The group means, their sampling variances, and the likelihood of all else."""
    index = group.astype(int) - 1
    sizes = np.bincount(index)
    means = np.bincount(index, y) / sizes
    squares = ((y - means[index]) ** 2).sum() / sigma**2
    rest = squares + (len(y) - len(sizes)) * (LOG_TWO_PI + 2 * np.log(sigma)) + np.log(sizes).sum()
    return means, sigma[:, None] ** 2 / sizes, -rest / 2


def common_mean(y: Array, variances: Array, sd: float) -> Array:
    """Of independent measurements of one mean, whose prior is normal(0, sd)."""
    precision = sd**-2 + (1 / variances).sum(axis=1)
    mean = (y / variances).sum(axis=1) / precision
    joint = normal(y, mean[:, None], np.sqrt(variances)).sum(axis=1) + normal(mean, 0, sd)
    return np.asarray(joint - normal(0, 0, precision**-0.5))


def random_lines(y: Array, x: Array, group: Array, prior_sds: list[float], u: Array) -> Array:
    """Of a line for each group around a common one, where all groups share their values of `x`.

    `u` holds the log sds of intercepts and slopes, the atanh of their correlation and the errors' log sd.
    """
    count = int(group.max())
    design = np.column_stack([np.ones(len(x)), x])[group == 1]
    rows = np.array([y[group == label] for label in range(1, count + 1)])
    sds, correlation, sigma = np.exp(u[:, :2]), np.tanh(u[:, 2, None, None]), np.exp(u[:, 3])
    between = sds[:, :, None] * sds[:, None, :] * (correlation + (1 - correlation) * np.eye(2))
    own = design @ between @ design.T
    # Rotating the groups leaves their mean, which alone sees the common line, and independent contrasts.
    mean = rows.mean(axis=0)
    common = count * (design * np.square(prior_sds)) @ design.T
    contrasts = scatter(rows - mean, count - 1, own + sigma[:, None, None] ** 2 * np.eye(len(design)))
    return multinormal(np.sqrt(count) * mean, own + common, sigma) + contrasts


def scatter(rows: Array, count: int, covariance: Array) -> Array:
    """Of `count` normal vectors around zero, whose sums of squares and products are those of `rows`."""
    squares = np.einsum("bij,ij->b", np.linalg.inv(covariance), rows.T @ rows)
    return np.asarray(-(squares + count * np.linalg.slogdet(2 * np.pi * covariance)[1]) / 2)


def student_effects(y: Array, variances: Array, degrees: float, centre: Array, scale: Array) -> Array:
    """Of measurements of Student effects, each a normal effect with a gamma precision."""
    logs = np.arange(-20, 4, 0.4)
    sds = np.sqrt(variances[:, :, None] + scale[:, None, None] ** 2 * np.exp(-logs))
    terms = normal(y[:, None], centre[:, None, None], sds) + gamma(logs, degrees / 2, degrees / 2)
    return np.asarray((log_sum(terms) + np.log(0.4)).sum(axis=1))


class MixedCounts:
    """Binomial counts out of `trials`, or else Poisson counts, with a normal effect for each group."""

    def __init__(self, y: Array, x: Array, group: Array, trials: Array | None) -> None:
        self.binomial = trials is not None
        sizes = np.ones(len(y)) if trials is None else trials
        self.constant = -log_gamma(y + 1).sum()
        if self.binomial:
            self.constant += (log_gamma(sizes + 1) - log_gamma(sizes - y + 1)).sum()
        # Rows of a group with the same predictors are merged, and then groups that are alike.
        cells, cell = np.unique(np.column_stack([group, np.ones(len(y)), x]), axis=0, return_inverse=True)
        rows = np.column_stack([np.bincount(cell, y), np.bincount(cell, sizes), cells[:, 1:]])
        groups = [rows[cells[:, 0] == label] for label in np.unique(group)]
        longest = max(map(len, groups))
        padded = np.array([np.pad(rows, ((0, longest - len(rows)), (0, 0))) for rows in groups])
        kinds, self.repeats = np.unique(padded, axis=0, return_counts=True)
        self.y, self.sizes, self.design = kinds[:, :, 0], kinds[:, :, 1], kinds[:, :, 2:]

    def likelihood(self, coefficients: Array, tau: Array) -> Array:
        """Integrates each effect by a Gauss-Hermite rule placed at its mode."""
        fixed, sd = np.einsum("gnk,bk->bgn", self.design, coefficients), tau[:, None]
        mode = np.zeros(fixed.shape[:2])
        for _ in range(12):
            odds = np.exp(fixed + mode[:, :, None])
            mean = self.sizes * (odds / (1 + odds) if self.binomial else odds)
            curvature = (mean / (1 + odds) if self.binomial else mean).sum(axis=2) + sd**-2
            mode += np.clip(((self.y - mean).sum(axis=2) - mode / sd**2) / curvature, -1, 1)
        terms = []
        for node, weight in zip(*special.roots_hermitenorm(24), strict=True):
            effect = mode + node / np.sqrt(curvature)
            eta = fixed + effect[:, :, None]
            cumulant = np.log1p(np.exp(eta)) if self.binomial else np.exp(eta)
            fit = (self.y * eta - self.sizes * cumulant).sum(axis=2)
            terms.append(fit + normal(effect, 0, sd) + node**2 / 2 + np.log(weight))
        return np.asarray(
            self.constant + (log_sum(np.array(terms), 0) - np.log(curvature) / 2) @ self.repeats
        )


def mixture(y: Array, log_weights: Array, means: Array, sds: Array) -> Array:
    """Of a sample from a normal mixture, whose components lie along the second axis."""
    values, repeats = np.unique(y, return_counts=True)
    terms = log_weights[:, :, None] + normal(values, means[:, :, None], sds[:, :, None])
    top = terms.max(axis=1)
    return np.asarray((top + np.log(np.exp(terms - top[:, None]).sum(axis=1))) @ repeats)


class NormalInverseWishart:
    """Sigma ~ inverse Wishart(degrees, scale) and mu ~ normal(mean, Sigma / weight)."""

    def __init__(self, mean: Array, weight: float, degrees: float, scale: Array) -> None:
        self.mean, self.weight, self.degrees, self.scale = mean, weight, degrees, scale

    def given(self, rows: Array) -> "NormalInverseWishart":
        weight = self.weight + len(rows)
        mean = (self.weight * self.mean + rows.sum(axis=0)) / weight
        shift = self.weight * np.outer(self.mean - mean, self.mean - mean)
        scale = self.scale + (rows - mean).T @ (rows - mean) + shift
        return NormalInverseWishart(mean, weight, self.degrees + len(rows), scale)

    def log_constant(self) -> float:
        size = len(self.mean)
        wishart = (
            special.multigammaln(self.degrees / 2, size)
            - self.degrees / 2 * np.linalg.slogdet(self.scale / 2)[1]
        )
        return float(wishart + size / 2 * np.log(2 * np.pi / self.weight))

    def log_density(self, mu: Array, sigma: Array) -> float:
        location = stats.multivariate_normal.logpdf(mu, self.mean, sigma / self.weight)
        return float(location + stats.invwishart.logpdf(sigma, self.degrees, self.scale))
