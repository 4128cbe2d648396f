// Two normal components that overlap, with free labels.
data {
  int<lower=1> N;
  vector[N] y;
}
parameters {
  vector[2] mu;
  real<lower=0> sigma;
  real<lower=0, upper=1> weight;
}
model {
  mu ~ normal(35, 15);
  sigma ~ lognormal(2, 1);
  weight ~ beta(2, 2);
  for (n in 1:N) {
    target += log_mix(weight, normal_lpdf(y[n] | mu[1], sigma), normal_lpdf(y[n] | mu[2], sigma));
  }
}
