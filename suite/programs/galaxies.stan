// A normal mixture with free labels, so that each mode has K! copies.
data {
  int<lower=1> N;
  int<lower=2> K;
  vector[N] y;
}
parameters {
  vector[K] mu;
  real<lower=0> sigma;
  simplex[K] weight;
}
model {
  mu ~ normal(20, 10);
  sigma ~ lognormal(0.5, 1);
  weight ~ dirichlet(rep_vector(2, K));
  for (n in 1:N) {
    vector[K] terms = log(weight);
    for (k in 1:K) {
      terms[k] += normal_lpdf(y[n] | mu[k], sigma);
    }
    target += log_sum_exp(terms);
  }
}
