// A logistic regression with an effect for each of many people, not centred.
data {
  int<lower=1> N;
  int<lower=1> J;
  array[N] int<lower=1, upper=J> group;
  vector[N] x;
  array[N] int<lower=0, upper=1> y;
}
parameters {
  vector[J] z;
  real alpha;
  real beta;
  real<lower=0> tau;
}
model {
  alpha ~ normal(0, 2.5);
  beta ~ normal(0, 2.5);
  tau ~ exponential(1);
  z ~ std_normal();
  y ~ bernoulli_logit(alpha + beta * x + tau * z[group]);
}
