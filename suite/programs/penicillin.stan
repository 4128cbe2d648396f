// Crossed effects of plates and samples.
data {
  int<lower=1> N;
  int<lower=1> J;
  array[N] int<lower=1, upper=J> group;
  int<lower=1> K;
  array[N] int<lower=1, upper=K> sample;
  vector[N] y;
}
parameters {
  real mu;
  vector[J] a;
  vector[K] b;
  real<lower=0> sigma_a;
  real<lower=0> sigma_b;
  real<lower=0> sigma;
}
model {
  mu ~ normal(20, 10);
  sigma_a ~ cauchy(0, 2.5);
  sigma_b ~ cauchy(0, 2.5);
  sigma ~ cauchy(0, 2.5);
  a ~ normal(0, sigma_a);
  b ~ normal(0, sigma_b);
  y ~ normal(mu + a[group] + b[sample], sigma);
}
