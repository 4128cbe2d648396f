// A stationary autoregression seen with noise, built from its innovations.
data {
  int<lower=1> N;
  vector[N] y;
}
parameters {
  real<lower=-1, upper=1> phi;
  real<lower=0> tau;
  real<lower=0> sigma;
  real mu;
  vector[N] z;
}
transformed parameters {
  vector[N] state = tau * z;
  state[1] /= sqrt(1 - square(phi));
  for (n in 2:N) {
    state[n] += phi * state[n - 1];
  }
}
model {
  phi ~ uniform(-1, 1);
  tau ~ normal(0, 1);
  sigma ~ lognormal(0, 0.5);
  mu ~ normal(50, 10);
  z ~ std_normal();
  y ~ normal(mu + state, sigma);
}
