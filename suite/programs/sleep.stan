// Correlated random intercepts and slopes, not centred.
data {
  int<lower=1> N;
  int<lower=1> J;
  array[N] int<lower=1, upper=J> group;
  vector[N] x;
  vector[N] y;
}
parameters {
  vector[2] beta;
  matrix[2, J] z;
  vector<lower=0>[2] tau;
  cholesky_factor_corr[2] L;
  real<lower=0> sigma;
}
transformed parameters {
  matrix[J, 2] u = (diag_pre_multiply(tau, L) * z)';
}
model {
  beta[1] ~ normal(250, 100);
  beta[2] ~ normal(0, 50);
  to_vector(z) ~ std_normal();
  tau ~ normal(0, 50);
  L ~ lkj_corr_cholesky(2);
  sigma ~ normal(0, 50);
  y ~ normal(beta[1] + u[group, 1] + (beta[2] + u[group, 2]) .* x, sigma);
}
