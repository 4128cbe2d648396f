/* Calls the Stan engine from C: stan LIBRARY PROGRAM DATA_MEMBERS COUNT prints the CPU nanoseconds of a gradient. */
#include <dlfcn.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

static double cpu_seconds(void) {
  struct timespec now;
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
  return now.tv_sec + 1e-9 * now.tv_nsec;
}

int main(int argc, char **argv) {
  void *library = argc == 5 ? dlopen(argv[1], RTLD_NOW) : NULL;
  if (!library) return 2;
  char *(*compile)(const char *, void *, size_t, int, char *, size_t) = dlsym(library, "stanli_stan_to_mir_with_opts");
  const char *(*build)(void) = dlsym(library, "stanli_build_id");
  void *(*construct)(const char *, unsigned, char **) = dlsym(library, "bs_model_construct");
  int (*gradient)(void *, bool, bool, const double *, double *, double *, char **) =
      dlsym(library, "bs_log_density_gradient");

  char problem[1000], *data, *message = NULL;
  const char *mir = compile(argv[2], NULL, 0, 0, problem, sizeof problem);
  if (!mir) return 1;
  size_t length;
  FILE *json = open_memstream(&data, &length);
  fprintf(json, "{%s, \"__stanli\": {\"name\": \"model\", \"build_id\": \"%s\", \"mir\": \"", argv[3], build());
  for (; *mir; mir++) fprintf(json, *mir == '"' || *mir == '\\' || (unsigned char)*mir < ' ' ? "\\u%04x" : "%c", *mir);
  fputs("\"}}", json);
  fclose(json);
  void *model = construct(data, 1, &message);
  if (!model) return 1;

  static double x[10000], slopes[10000], value;
  for (int i = 0; i < 10000; i++) x[i] = 0.1;
  long count = atol(argv[4]);
  double began = cpu_seconds();
  for (long i = 0; i < count; i++)
    if (gradient(model, true, true, x, &value, slopes, &message)) return 1;
  printf("%f\n", 1e9 * (cpu_seconds() - began) / count);
}
