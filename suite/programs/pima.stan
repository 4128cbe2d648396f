// One factor, with a score for each person. Its sign is free, and the prior leans to one.
data {
  int<lower=1> N;
  int<lower=1> K;
  matrix[N, K] y;
}
parameters {
  vector[K] loading;
  real<lower=0> sigma;
  vector[N] score;
}
model {
  loading ~ normal(0.25, 1);
  sigma ~ exponential(1);
  score ~ std_normal();
  for (k in 1:K) {
    y[:, k] ~ normal(loading[k] * score, sigma);
  }
}
