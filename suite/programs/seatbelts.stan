// A Poisson regression on predictors whose scales differ by five powers of ten.
data {
  int<lower=1> N;
  int<lower=1> K;
  matrix[N, K] X;
  array[N] int<lower=0> y;
}
parameters {
  real alpha;
  vector[K] beta;
}
model {
  alpha ~ normal(0, 10);
  beta ~ normal(0, 5);
  y ~ poisson_log(alpha + X * beta);
}
