// A Poisson regression with an effect for each brood, centred.
data {
  int<lower=1> N;
  int<lower=1> J;
  array[N] int<lower=1, upper=J> group;
  vector[N] x;
  array[N] int<lower=0> y;
}
parameters {
  real alpha;
  real beta;
  real<lower=0> tau;
  vector[J] u;
}
model {
  alpha ~ normal(0, 2.5);
  beta ~ normal(0, 2.5);
  tau ~ exponential(1);
  u ~ normal(0, tau);
  y ~ poisson_log(alpha + beta * x + u[group]);
}
