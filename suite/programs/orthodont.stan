// Random intercepts whose scale may take either sign, which gives two equal modes.
data {
  int<lower=1> N;
  int<lower=1> J;
  array[N] int<lower=1, upper=J> group;
  vector[N] x;
  vector[N] y;
}
parameters {
  real alpha;
  real beta;
  vector[J] z;
  real xi;
  real<lower=0> sigma;
}
model {
  alpha ~ normal(25, 10);
  beta ~ normal(0, 2);
  z ~ std_normal();
  xi ~ normal(0, 5);
  sigma ~ exponential(0.5);
  y ~ normal(alpha + beta * x + xi * z[group], sigma);
}
