// A Gaussian process whose values are integrated out.
data {
  int<lower=1> N;
  array[N] real x;
  vector[N] y;
}
parameters {
  real<lower=0> rho;
  real<lower=0> alpha;
  real<lower=0> sigma;
}
model {
  matrix[N, N] K = add_diag(gp_exp_quad_cov(x, alpha, rho), square(sigma));
  rho ~ inv_gamma(5, 25);
  alpha ~ normal(0, 100);
  sigma ~ normal(0, 50);
  y ~ multi_normal_cholesky(rep_vector(0, N), cholesky_decompose(K));
}
