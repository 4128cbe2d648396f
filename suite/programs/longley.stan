// A regression on collinear predictors, neither centred nor scaled.
data {
  int<lower=1> N;
  int<lower=1> K;
  matrix[N, K] X;
  vector[N] y;
}
parameters {
  real alpha;
  vector[K] beta;
  real<lower=0> sigma;
}
model {
  alpha ~ normal(0, 5000);
  beta ~ normal(0, 10);
  sigma ~ exponential(1);
  y ~ normal(alpha + X * beta, sigma);
}
