#include "preload/patch/hook.h"

#include "preload/patch/redirect.h"

void hook_enter(void);

const char *hook_install(struct hook *hook, const struct symbol *function)
{
    return redirect_with_word(function, (uintptr_t)hook_enter, &hook->original, hook);
}
