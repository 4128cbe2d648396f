// A logistic regression with an effect for each child, centred.
data {
  int<lower=1> N;
  int<lower=1> J;
  array[N] int<lower=1, upper=J> group;
  int<lower=1> K;
  matrix[N, K] X;
  array[N] int<lower=0, upper=1> y;
}
parameters {
  real alpha;
  vector[K] beta;
  real<lower=0> tau;
  vector[J] u;
}
model {
  alpha ~ normal(0, 2.5);
  beta ~ normal(0, 2.5);
  tau ~ normal(0, 2);
  u ~ normal(0, tau);
  y ~ bernoulli_logit(alpha + X * beta + u[group]);
}
