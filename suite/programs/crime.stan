// Ridge regression that learns how far to shrink.
data {
  int<lower=1> N;
  int<lower=1> K;
  matrix[N, K] X;
  vector[N] y;
}
parameters {
  real alpha;
  vector[K] beta;
  real<lower=0> tau;
  real<lower=0> sigma;
}
model {
  alpha ~ normal(0, 1);
  tau ~ cauchy(0, 1);
  sigma ~ exponential(1);
  beta ~ normal(0, tau);
  y ~ normal_id_glm(X, alpha, beta, sigma);
}
