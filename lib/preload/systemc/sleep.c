#include "preload/systemc/sleep.h"

#include "base/compiler.h"
#include "contract/private.h"
#include "preload/patch/hook.h"
#include "preload/services/settings.h"
#include "preload/systemc/kernel.h"
#include "preload/systemc/quanta.h"
#include "preload/systemc/queue_forecast.h"

static bool on_sleep(struct hook *hook, struct registers *registers)
{
    (void)hook;
    (void)registers;
    const uint64_t when = sc_kernel_now ? quanta_note_sleep() : SF_NEVER;
    if (when != SF_NEVER) {
        queue_note_answer();
        specfork_private_mark(when);
    }
    return true;
}

void sleep_attach(void)
{
    static const enum sc_symbol waits[] = {SC_WAIT_STATIC, SC_WAIT_EVENT, SC_WAIT_ANY, SC_WAIT_ALL};
    static struct hook hooks[SF_COUNT(waits)];
    for (size_t i = 0; i < SF_COUNT(waits) && !preload_is_plain; i++) {
        hooks[i].handle = on_sleep;
        if (sc_kernel_has(waits[i]))
            sc_kernel_check_patch(waits[i], hook_install(&hooks[i], sc_kernel_symbol(waits[i])));
    }
}
