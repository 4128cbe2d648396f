/* Lets R evaluate a Stan program's density through .C, at less cost than rstan's log_prob. */
#include <math.h>
#include <stddef.h>

/* From stanli's library, which R loads first. */
void *stanli_model_new_from_stan_with_opts(const char *source, const char *data, const void *options,
                                           char *error, size_t length);
int stanli_grad(void *model, const double *point, double *value, double *gradient);

static void *model;

void open_model(char **source, char **data, int *opened) {
    const struct { unsigned seed; int threads, fast_math; } options = {1, 1, 0};
    char error[1024];
    model = stanli_model_new_from_stan_with_opts(*source, *data, &options, error, sizeof error);
    *opened = model != NULL;
}

void log_density(double *point, double *value, double *gradient) {
    if (stanli_grad(model, point, value, gradient) != 0 || isnan(*value)) *value = -INFINITY;
}
