// A regression with heavy-tailed errors.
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
  alpha ~ normal(0, 100);
  beta ~ normal(0, 5);
  sigma ~ exponential(0.2);
  y ~ student_t(4, alpha + X * beta, sigma);
}
