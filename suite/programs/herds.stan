// Binomial counts with a trend and an effect for each herd, not centred.
data {
  int<lower=1> N;
  int<lower=1> J;
  array[N] int<lower=1, upper=J> group;
  array[N] int<lower=1> trials;
  array[N] int<lower=0> y;
  vector[N] x;
}
parameters {
  real alpha;
  real beta;
  real<lower=0> tau;
  vector[J] z;
}
model {
  alpha ~ normal(0, 2.5);
  beta ~ normal(0, 2.5);
  tau ~ exponential(1);
  z ~ std_normal();
  y ~ binomial_logit(trials, alpha + beta * x + tau * z[group]);
}
