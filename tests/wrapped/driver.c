/* driver SHAPE [ticks | run COMMAND]: drives the model in one of the ways that it offers. */
#include "model.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#ifdef PLUGIN
#include <dlfcn.h>

int main(int argc, char **argv)
{
    double (*step)(double, int, uint64_t, float);
    *(void **)&step = dlsym(dlopen(argv[argc - 1], RTLD_NOW), "model_step");
    for (int i = 0; i < 80; i++)
        printf("%.2f\n", step(2.5, 7, 500, 0.25F));
    return 0;
}
#else
static uint64_t advance(const char *shape, uint64_t now)
{
    uint64_t length = 500;
    if (strcmp(shape, "step") == 0) {
        printf("%.2f\n", model_step(2.5, 7, length, 0.25F));
    } else if (strcmp(shape, "far") == 0) {
        printf("%ld\n", model_step_far(1, 2, 3, 4, 5, 6, 7, length, 9));
    } else if (strcmp(shape, "until") == 0) {
        model_run_until(now + length);
    } else {
        length = model_run("core", strcmp(shape, "slice") == 0 ? length : model_quantum());
        model_catch_up();
    }
    return now + length;
}

int main(int argc, char **argv)
{
    const uint64_t end = argc == 3 ? strtoull(argv[2], NULL, 10) : 40000;
    for (uint64_t now = 0; argc > 1 && now < end;)
        now = advance(argv[1], now);
    fflush(stdout);
    return argc == 4 ? system(argv[3]) >> 8 : 0;
}
#endif
