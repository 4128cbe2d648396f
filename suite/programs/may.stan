// A Gaussian process whose values are latent, not centred.
data {
  int<lower=1> N;
  array[N] real x;
  vector[N] y;
}
parameters {
  real<lower=0> rho;
  real<lower=0> alpha;
  real<lower=0> sigma;
  real mu;
  vector[N] eta;
}
model {
  matrix[N, N] L = cholesky_decompose(add_diag(gp_exp_quad_cov(x, alpha, rho), 1e-6));
  rho ~ inv_gamma(5, 15);
  alpha ~ normal(0, 10);
  sigma ~ lognormal(1.5, 0.5);
  mu ~ normal(65, 10);
  eta ~ std_normal();
  y ~ normal(mu + L * eta, sigma);
}
