"""For each program, the marginal density of the coordinates `u` that are left to quadrature."""

import densities as d
import numpy as np
from posterior import Data
from quadrature import Array, log_sum


def schools(data: Data, u: Array) -> Array:
    return d.common_mean(data["y"], data["sigma"] ** 2 + np.exp(2 * u), 5) + d.half_cauchy(u[:, 0], 5)


def groups(data: Data, u: Array) -> Array:
    means, variances, rest = d.within_groups(data["y"], data["group"], np.exp(u[:, 1]))
    between = d.common_mean(means, variances + np.exp(2 * u[:, :1]), 10)
    return np.asarray(rest + between + d.half_normal(u, 5).sum(axis=1))


def laboratories(data: Data, u: Array) -> Array:
    means, variances, rest = d.within_groups(data["y"], data["group"], np.exp(u[:, 2]))
    prior = d.normal(u[:, 0], 0, 2) + d.exponential(u[:, 1:], 1).sum(axis=1)
    return np.asarray(prior + rest + d.student_effects(means, variances, 3, u[:, 0], np.exp(u[:, 1])))


def orthodont(data: Data, u: Array) -> Array:
    y = data["y"] - 25
    blocks: d.Blocks = [(np.ones_like(y), 10.0), (data["x"], 2.0), (d.indicators(data["group"]), u[:, 0])]
    return d.regression(y, blocks, np.exp(u[:, 1])) + d.normal(u[:, 0], 0, 5) + d.exponential(u[:, 1], 0.5)


def two_factors(y: Array, first: Array, second: Array, u: Array) -> Array:
    sds = np.exp(u.T)
    blocks = [(np.ones_like(y), 10.0), (d.indicators(first), sds[0]), (d.indicators(second), sds[1])]
    return d.regression(y, blocks, sds[2])


def penicillin(data: Data, u: Array) -> Array:
    prior = d.half_cauchy(u, 2.5).sum(axis=1)
    return np.asarray(prior + two_factors(data["y"] - 20, data["group"], data["sample"], u))


def pastes(data: Data, u: Array) -> Array:
    batch = data["batch"][data["group"].astype(int) - 1]
    return np.asarray(d.half_normal(u, 5).sum(axis=1) + two_factors(data["y"] - 60, data["group"], batch, u))


def lkj(u: Array) -> Array:
    """The density of the atanh of a correlation under LKJ(2) in two dimensions."""
    return np.asarray(d.symmetric_beta(2 * u, 2) + np.log(2))


def sleep(data: Data, u: Array) -> Array:
    prior = d.half_normal(u[:, [0, 1, 3]], 50).sum(axis=1) + lkj(u[:, 2])
    return np.asarray(prior + d.random_lines(data["y"] - 250, data["x"], data["group"], [100, 50], u))


def rats(data: Data, u: Array) -> Array:
    prior = d.exponential(u[:, [0, 1, 3]], 0.1).sum(axis=1) + lkj(u[:, 2])
    return np.asarray(prior + d.random_lines(data["y"], data["x"], data["group"], [100, 100], u))


def nile(data: Data, u: Array) -> Array:
    times = np.arange(len(data["y"]))
    signal = 300**2 + np.exp(2 * u[:, 0, None, None]) * np.minimum.outer(times, times)
    prior = d.half_normal(u[:, 0], 100) + d.half_normal(u[:, 1], 300)
    return prior + d.multinormal(data["y"] - 1000, signal, np.exp(u[:, 1]))


def new_haven(data: Data, u: Array) -> Array:
    times = np.arange(len(data["y"]))
    variance = (np.exp(u[:, 1:2]) * np.cosh(u[:, :1] / 2)) ** 2
    lags = np.abs(times[:, None] - times)
    covariances: Array = variance * np.power(np.tanh(u[:, :1] / 2), times.astype(np.float64))
    signal = 10**2 + covariances[:, lags]
    prior = d.symmetric_beta(u[:, 0], 1) + d.half_normal(u[:, 1], 1) + d.normal(u[:, 2], 0, 0.5)
    return prior + d.multinormal(data["y"] - 50, signal, np.exp(u[:, 2]))


def squared_exponential(x: Array, u: Array) -> Array:
    distances = (x[:, None] - x) / np.exp(u[:, 0, None, None])
    return np.asarray(np.exp(2 * u[:, 1, None, None] - distances**2 / 2))


def motorcycle(data: Data, u: Array) -> Array:
    prior = d.gamma(-u[:, 0], 5, 25) + d.half_normal(u[:, 1], 100) + d.half_normal(u[:, 2], 50)
    return prior + d.multinormal(data["y"], squared_exponential(data["x"], u), np.exp(u[:, 2]))


def may(data: Data, u: Array) -> Array:
    prior = d.gamma(-u[:, 0], 5, 15) + d.half_normal(u[:, 1], 10) + d.normal(u[:, 2], 1.5, 0.5)
    signal = 10**2 + squared_exponential(data["x"], u) + 1e-6 * np.eye(len(data["x"]))
    return prior + d.multinormal(data["y"] - 65, signal, np.exp(u[:, 2]))


def longley(data: Data, u: Array) -> Array:
    y = data["y"]
    return d.regression(y, [(np.ones_like(y), 5000), (data["X"], 10)], np.exp(u[:, 0])) + d.exponential(
        u[:, 0], 1
    )


def sunspots(data: Data, u: Array) -> Array:
    windows = np.lib.stride_tricks.sliding_window_view(data["y"], int(data["K"]) + 1)
    y, lags = windows[:, -1], windows[:, :-1]
    return d.regression(y, [(np.ones_like(y), 50), (lags, 0.5)], np.exp(u[:, 0])) + d.half_normal(u[:, 0], 50)


def crime(data: Data, u: Array) -> Array:
    y, prior = data["y"], d.half_cauchy(u[:, 0], 1) + d.exponential(u[:, 1], 1)
    return prior + d.regression(y, [(np.ones_like(y), 1), (data["X"], np.exp(u[:, 0]))], np.exp(u[:, 1]))


def seatbelts(data: Data, u: Array) -> Array:
    y, eta = data["y"], u[:, :1] + u[:, 1:] @ data["X"].T
    prior = d.normal(u[:, 0], 0, 10) + d.normal(u[:, 1:], 0, 5).sum(axis=1)
    return np.asarray(prior + (y * eta - np.exp(eta) - d.log_gamma(y + 1)).sum(axis=1))


def stackloss(data: Data, u: Array) -> Array:
    prior = d.normal(u[:, 0], 0, 100) + d.normal(u[:, 1:4], 0, 5).sum(axis=1) + d.exponential(u[:, 4], 0.2)
    fitted = u[:, :1] + u[:, 1:4] @ data["X"].T
    return np.asarray(prior + d.student(data["y"], 4, fitted, np.exp(u[:, 4:])).sum(axis=1))


def newcomb(data: Data, u: Array) -> Array:
    log_degrees = np.logaddexp(0, u[:, 2])
    prior = d.normal(u[:, 0], 0, 50) + d.half_cauchy(u[:, 1], 10)
    prior += d.gamma(log_degrees, 2, 0.1) - log_degrees + u[:, 2]
    fit = d.student(data["y"], np.exp(log_degrees)[:, None], u[:, :1], np.exp(u[:, 1:2]))
    return np.asarray(prior + fit.sum(axis=1))


def either_sign(root: Array) -> Array:
    """The prior of a root's absolute value."""
    return np.where(root > 0, np.logaddexp(d.normal(root, 0.5, 1), d.normal(-root, 0.5, 1)), -np.inf)


def cement(data: Data, u: Array) -> Array:
    """The sixteen modes are folded into the one where all roots are positive."""
    fit = d.normal(data["y"], u[:, :4] ** 2 @ data["X"].T, np.exp(u[:, 4:])).sum(axis=1)
    return np.asarray(either_sign(u[:, :4]).sum(axis=1) + d.normal(u[:, 4], 1, 0.3) + fit)


def diets(data: Data, u: Array) -> Array:
    means, variances, rest = d.within_groups(data["y"], data["group"], np.exp(u[:, 0]))
    roots = np.linspace(-6, 6, 1201)
    terms = d.normal(means[:, None], roots**2, np.sqrt(variances)[:, :, None]) + d.normal(roots, 0.5, 1)
    return np.asarray(rest + (log_sum(terms) + np.log(0.01)).sum(axis=1) + d.half_normal(u[:, 0], 5))


def mixed_counts(data: Data, u: Array, trials: Array | None) -> Array:
    """All but the prior of the effects' sd, which comes last in `u`."""
    counts = d.MixedCounts(data["y"], data["X" if "X" in data else "x"], data["group"], trials)
    return np.asarray(
        counts.likelihood(u[:, :-1], np.exp(u[:, -1])) + d.normal(u[:, :-1], 0, 2.5).sum(axis=1)
    )


def herds(data: Data, u: Array) -> Array:
    return mixed_counts(data, u, data["trials"]) + d.exponential(u[:, -1], 1)


def bacteria(data: Data, u: Array) -> Array:
    return mixed_counts(data, u, np.ones_like(data["y"])) + d.half_normal(u[:, -1], 2)


def aggression(data: Data, u: Array) -> Array:
    return mixed_counts(data, u, np.ones_like(data["y"])) + d.exponential(u[:, -1], 1)


def poisson_counts(data: Data, u: Array) -> Array:
    return mixed_counts(data, u, None) + d.exponential(u[:, -1], 1)


def pima(data: Data, u: Array) -> Array:
    loadings, y = u[:, :3], data["y"]
    covariance = loadings[:, :, None] * loadings[:, None, :] + np.exp(2 * u[:, 3, None, None]) * np.eye(3)
    prior = d.normal(loadings, 0.25, 1).sum(axis=1) + d.exponential(u[:, 3], 1)
    return np.asarray(prior + d.scatter(y, len(y), covariance))


def galaxies(data: Data, u: Array) -> Array:
    # Stan's coordinates of a simplex are orthonormal contrasts of its logs.
    logs = u[:, 4:] @ (np.array([[1, -1, 0], [1, 1, -2]]) / np.sqrt([[2], [6]]))
    logs -= log_sum(logs)[:, None]
    prior = d.normal(u[:, :3], 20, 10).sum(axis=1) + d.normal(u[:, 3], 0.5, 1)
    prior += d.log_gamma(6) + 2 * logs.sum(axis=1) + np.log(3) / 2
    return np.asarray(prior + d.mixture(data["y"], logs, u[:, :3], np.exp(u[:, 3:4])))


def two_components(y: Array, means: Array, log_sds: Array, logit: Array) -> Array:
    """All but the prior of the means."""
    log_weights = -np.logaddexp(0, np.column_stack([-logit, logit]))
    prior = d.normal(log_sds, 2, 1).sum(axis=1) + d.symmetric_beta(logit, 2)
    return np.asarray(prior + d.mixture(y, log_weights, means, np.exp(log_sds)))


def rainfall(data: Data, u: Array) -> Array:
    prior = d.normal(u[:, :2], 35, 15).sum(axis=1)
    return np.asarray(prior + two_components(data["y"], u[:, :2], u[:, 2:3], u[:, 3]))


def geyser(data: Data, u: Array) -> Array:
    means = np.column_stack([u[:, 0], u[:, 0] + np.exp(u[:, 1])])
    prior = d.normal(means, 70, 20).sum(axis=1) + u[:, 1]
    return np.asarray(prior + two_components(data["y"], means, u[:, 2:4], u[:, 4]))
