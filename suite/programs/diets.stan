// Group means kept positive by squaring. The prior leans to one sign, so the 2^J modes are unequal.
data {
  int<lower=1> N;
  int<lower=1> J;
  array[N] int<lower=1, upper=J> group;
  vector[N] y;
}
parameters {
  vector[J] root;
  real<lower=0> sigma;
}
model {
  root ~ normal(0.5, 1);
  sigma ~ normal(0, 5);
  y ~ normal(square(root[group]), sigma);
}
