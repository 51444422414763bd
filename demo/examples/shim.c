/* For a shape that no flag fits: here the model runs up to an absolute time.
 *
 *   cc -shared -fPIC shim.c -o shim.so $(pkg-config --cflags --libs specfork)
 *   LD_PRELOAD=./shim.so ./simulator */
#include <dlfcn.h>
#include <specfork.h>

void model_run_until(uint64_t end);
void model_raise(int line, uint64_t when);

void model_run_until(uint64_t end)
{
    static void (*real)(uint64_t);
    static uint64_t now;
    if (!real) {
        *(void **)&real = dlsym(RTLD_NEXT, "model_run_until");
        specfork_start(NULL);
    }
    while (now < end)
        real(now += specfork_quantum(now, end - now));
}

void model_raise(int line, uint64_t when)
{
    void (*real)(int, uint64_t);
    *(void **)&real = dlsym(RTLD_NEXT, "model_raise");
    specfork_event(when);
    real(line, when);
}
