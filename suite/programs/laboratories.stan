// Group means with heavy tails, since a laboratory may be far out.
data {
  int<lower=1> N;
  int<lower=1> J;
  array[N] int<lower=1, upper=J> group;
  vector[N] y;
}
parameters {
  real mu;
  real<lower=0> tau;
  real<lower=0> sigma;
  vector[J] theta;
}
model {
  mu ~ normal(0, 2);
  tau ~ exponential(1);
  sigma ~ exponential(1);
  theta ~ student_t(3, mu, tau);
  y ~ normal(theta[group], sigma);
}
