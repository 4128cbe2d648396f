// A regression of a series on its last K values.
data {
  int<lower=1> N;
  int<lower=1, upper=N - 1> K;
  vector[N] y;
}
transformed data {
  matrix[N - K, K] X;
  for (k in 1:K) {
    X[:, k] = y[(K + 1 - k):(N - k)];
  }
}
parameters {
  real alpha;
  vector[K] beta;
  real<lower=0> sigma;
}
model {
  alpha ~ normal(0, 50);
  beta ~ normal(0, 0.5);
  sigma ~ normal(0, 50);
  y[(K + 1):N] ~ normal(alpha + X * beta, sigma);
}
