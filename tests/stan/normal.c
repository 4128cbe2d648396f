/* A standard normal behind BridgeStan's interface. Like a library built without STAN_THREADS, it cannot be
   entered by two threads at once; and it crashes if its data hold the word "crash". */
#include <stdatomic.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

typedef struct { bool crashes; } model;
static atomic_int inside;

const int bs_major_version = 2;

model *bs_model_construct(const char *data, unsigned seed, char **error) {
  model *made = malloc(sizeof(model));
  made->crashes = strstr(data, "crash") != NULL;
  return made;
}

int bs_log_density_gradient(model *m, bool propto, bool jacobian, const double *x, double *value,
                            double *gradient, char **error) {
  if (m->crashes || atomic_fetch_add(&inside, 1) > 0) abort();
  *value = -0.5 * *x * *x - (propto ? 0 : 0.918938533204673);
  *gradient = -*x;
  atomic_fetch_sub(&inside, 1);
  return 0;
}

int bs_log_density(model *m, bool propto, bool jacobian, const double *x, double *value, char **error) {
  double gradient;
  return bs_log_density_gradient(m, propto, jacobian, x, value, &gradient, error);
}

int bs_param_constrain(model *m, bool tp, bool gq, const double *x, double *values, void *rng, char **error) {
  *values = *x;
  return 0;
}

int bs_param_unconstrain(model *m, const double *values, double *x, char **error) {
  *x = *values;
  return 0;
}

void bs_model_destruct(model *m) { free(m); }
void bs_free_error_msg(char *message) { free(message); }
const char *bs_model_info(model *m) { return "STAN_THREADS=false"; }
const char *bs_param_names(model *m, bool tp, bool gq) { return "x"; }
const char *bs_param_unc_names(model *m) { return "x"; }
int bs_param_num(model *m, bool tp, bool gq) { return 1; }
int bs_param_unc_num(model *m) { return 1; }
void *bs_rng_construct(unsigned seed, char **error) { return malloc(1); }
void bs_rng_destruct(void *rng) { free(rng); }
int bs_set_print_callback(void (*print)(const char *, size_t), char **error) { return 0; }
