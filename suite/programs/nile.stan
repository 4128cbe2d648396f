// A level that follows a random walk, seen with noise.
data {
  int<lower=1> N;
  vector[N] y;
}
parameters {
  vector[N] level;
  real<lower=0> sigma_level;
  real<lower=0> sigma;
}
model {
  sigma_level ~ normal(0, 100);
  sigma ~ normal(0, 300);
  level[1] ~ normal(1000, 300);
  level[2:N] ~ normal(level[1:(N - 1)], sigma_level);
  y ~ normal(level, sigma);
}
