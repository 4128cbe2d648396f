// Growth lines whose intercepts and slopes are correlated, centred.
data {
  int<lower=1> N;
  int<lower=1> J;
  array[N] int<lower=1, upper=J> group;
  vector[N] x;
  vector[N] y;
}
parameters {
  vector<lower=0>[2] tau;
  corr_matrix[2] Omega;
  real<lower=0> sigma;
  vector[2] mu;
  array[J] vector[2] line;
}
model {
  vector[N] fitted;
  for (n in 1:N) {
    fitted[n] = line[group[n], 1] + line[group[n], 2] * x[n];
  }
  mu ~ normal(0, 100);
  tau ~ exponential(0.1);
  Omega ~ lkj_corr(2);
  sigma ~ exponential(0.1);
  line ~ multi_normal(mu, quad_form_diag(Omega, tau));
  y ~ normal(fitted, sigma);
}
