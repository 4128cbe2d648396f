// A multivariate normal sample under the conjugate prior.
data {
  int<lower=1> N;
  int<lower=1> K;
  array[N] vector[K] y;
}
parameters {
  vector[K] mu;
  cov_matrix[K] Sigma;
}
model {
  Sigma ~ inv_wishart(K + 2, diag_matrix(rep_vector(100, K)));
  mu ~ multi_normal(rep_vector(50, K), 10 * Sigma);
  y ~ multi_normal(mu, Sigma);
}
