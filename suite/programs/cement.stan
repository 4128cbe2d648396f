// Coefficients kept positive by squaring. The prior leans to one sign, so the 2^K modes are unequal.
data {
  int<lower=1> N;
  int<lower=1> K;
  matrix[N, K] X;
  vector[N] y;
}
parameters {
  vector[K] root;
  real<lower=0> sigma;
}
model {
  root ~ normal(0.5, 1);
  sigma ~ lognormal(1, 0.3);
  y ~ normal(X * square(root), sigma);
}
