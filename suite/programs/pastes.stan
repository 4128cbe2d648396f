// Casks nested in batches, which hardly differ.
data {
  int<lower=1> N;
  int<lower=1> J;
  array[N] int<lower=1, upper=J> group;
  int<lower=1> K;
  array[J] int<lower=1, upper=K> batch;
  vector[N] y;
}
parameters {
  real<lower=0> sigma_cask;
  real<lower=0> sigma_batch;
  real<lower=0> sigma;
  real mu;
  vector[K] batch_mean;
  vector[J] cask_mean;
}
model {
  mu ~ normal(60, 10);
  sigma_cask ~ normal(0, 5);
  sigma_batch ~ normal(0, 5);
  sigma ~ normal(0, 5);
  batch_mean ~ normal(mu, sigma_batch);
  cask_mean ~ normal(batch_mean[batch], sigma_cask);
  y ~ normal(cask_mean[group], sigma);
}
