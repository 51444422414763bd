#include "preload/systemc/kernel.h"

#include "base/compiler.h"
#include "base/float_state.h"
#include "preload/patch/redirect.h"
#include "preload/services/status.h"

#include "preload/systemc/glob.h"
#include "preload/systemc/roles.h"

#include <dlfcn.h>
#include <stddef.h>
#include <stdlib.h>
#include <string.h>

#define VERSION_MARK "sc_api_version_"
/* How far into sc_simcontext its members are looked for, as their offsets vary with the version. */
#define CONTEXT_WORDS 40
#define CHANNEL_REGISTRY_WORD 4
#define WORDS_TO_REGISTRY 20
#define DEFAULT_EVENT_SLOT 1
#define WORDS_TO_CONTEXT 8
#define OLD_LIST_END ((const void *)0xdb)

/* The beginnings of the mangled names: what follows depends on the std::string ABI. */
static const char *const prefixes[SC_SYMBOL_COUNT] = {
    [SC_COMPUTE_LOCAL_QUANTUM] = "_ZN3tlm18tlm_global_quantum21compute_local_quantumEv",
    [SC_GLOBAL_QUANTUM_INSTANCE] = "_ZN3tlm18tlm_global_quantum8instanceEv",
    [SC_WAIT_TIME] = "_ZN7sc_core4waitERKNS_7sc_timeEPNS_13sc_simcontextE",
    [SC_NEXT_TRIGGER_TIME] = "_ZN7sc_core12next_triggerERKNS_7sc_timeEPNS_13sc_simcontextE",
    [SC_START_FOR] = "_ZN7sc_core8sc_startERKNS_7sc_timeENS_20sc_starvation_policyE",
    [SC_START_FOREVER] = "_ZN7sc_core8sc_startEv",
    [SC_KERNEL_EVENT_CONSTRUCTOR] = "_ZN7sc_core8sc_eventC1ENS0_10kernel_tagEPKc",
    [SC_EVENT_TRIGGERED] = "_ZNK7sc_core8sc_event9triggeredEv",
    [SC_EVENT_TRIGGER] = "_ZN7sc_core8sc_event7triggerEv",
    [SC_EVENT_NOTIFY_NOW] = "_ZN7sc_core8sc_event6notifyEv",
    [SC_EVENT_NOTIFY_AFTER] = "_ZN7sc_core8sc_event6notifyERKNS_7sc_timeE",
    [SC_EVENT_CANCEL] = "_ZN7sc_core8sc_event6cancelEv",
    [SC_EVENT_DESTRUCTOR] = "_ZN7sc_core8sc_eventD1Ev",
    [SC_INSERT_OBJECT] = "_ZN7sc_core17sc_object_manager13insert_objectERK",
    [SC_REMOVE_OBJECT] = "_ZN7sc_core17sc_object_manager13remove_objectERK",
    [SC_INSERT_EVENT] = "_ZN7sc_core17sc_object_manager12insert_eventERK",
    [SC_BIND_INTERFACE] = "_ZN7sc_core12sc_port_base4bindERNS_12sc_interfaceE",
    [SC_BIND_PORT] = "_ZN7sc_core12sc_port_base4bindERS0_",
    [SC_ELABORATION_DONE] = "_ZN7sc_core16sc_port_registry16elaboration_doneEv",
    [SC_START_SIMULATION] = "_ZN7sc_core16sc_port_registry16start_simulationEv",
    [SC_QUEUE_INSERT] = "_ZN7sc_core11sc_ppq_base6insertEPv",
    [SC_TIME_STAMP] = "_ZN7sc_core13sc_time_stampEv",
    [SC_TO_SECONDS] = "_ZNK7sc_core7sc_time10to_secondsEv",
    [SC_CURRENT_PROCESS] = "_ZN7sc_core29sc_get_current_process_handleEv",
    [SC_NO_DEFAULT_EVENT] = "_ZNK7sc_core12sc_interface13default_eventEv",
    [SC_CONTEXT] = "_ZN7sc_core18sc_curr_simcontextE",
    [SC_OBJECT_TYPE] = "_ZTIN7sc_core9sc_objectE",
    [SC_PROCESS_TYPE] = "_ZTIN7sc_core12sc_process_bE",
    [SC_INTERFACE_TYPE] = "_ZTIN7sc_core12sc_interfaceE",
};

const uint64_t *sc_kernel_now;
const void *const *sc_kernel_process;
const void *const *sc_kernel_updates;
const void *sc_kernel_no_update;
struct timed_queue *sc_kernel_queue;
SF_THREAD bool sc_kernel_owns_thread;

static struct {
    struct symbol symbols[SC_SYMBOL_COUNT];
    uintptr_t dynamic_cast;
    unsigned long version[3];
    bool uses_host_threads;
    bool is_present;
    bool was_optimised_at_link_time;
    const void *const *context;
} kernel;

static void note_version(const char *digits)
{
    for (size_t i = 0; i < SF_COUNT(kernel.version); i++) {
        char *end;
        kernel.version[i] = strtoul(digits, &end, 10);
        digits = end + (*end == '_');
    }
}

/* What follows the namespace in one of SystemC's mangled names, or NULL. */
static const char *find_member(const char *name)
{
    static const char *const scopes[] = {"_ZN7sc_core", "_ZNK7sc_core", "_ZTIN7sc_core",
                                         "_ZZN7sc_core", "_ZN3tlm"};
    for (size_t i = 0; i < SF_COUNT(scopes); i++) {
        if (begins_with(name, scopes[i]))
            return name + strlen(scopes[i]) + strspn(name + strlen(scopes[i]), "0123456789");
    }
    return NULL;
}

/* The first definition counts, as for the dynamic linker: a program may hold a library's data. */
static void note_symbol(const struct symbol *symbol, void *context)
{
    (void)context;
    const char *const name = symbol->name;
    if (strcmp(name, "__dynamic_cast") == 0)
        kernel.dynamic_cast = symbol->address;
    const char *const member = find_member(name);
    roles_note_symbol(symbol, member != NULL);
    if (!member)
        return;
    kernel.was_optimised_at_link_time |= strstr(member, ".lto_priv.") != NULL;
    if (begins_with(member, VERSION_MARK)) {
        note_version(member + strlen(VERSION_MARK));
        kernel.is_present = true;
    }
    kernel.uses_host_threads |=
        begins_with(member, "sc_cor_pkg_pthread") || begins_with(member, "sc_cor_pkg_std_thread");
    for (size_t i = 0; i < SC_SYMBOL_COUNT; i++) {
        if (!kernel.symbols[i].address && begins_with(name, prefixes[i]) && !strchr(name, '.')) {
            kernel.symbols[i] = (struct symbol){prefixes[i], symbol->address, symbol->size, true};
            kernel.is_present |= i == SC_EVENT_TRIGGER || i == SC_COMPUTE_LOCAL_QUANTUM;
        }
    }
}

static bool search(const struct object *object, void *context)
{
    object_visit_symbols(object, note_symbol, context);
    return false;
}

bool sc_kernel_has(enum sc_symbol symbol)
{
    return kernel.symbols[symbol].address != 0;
}

const struct symbol *sc_kernel_symbol(enum sc_symbol symbol)
{
    return &kernel.symbols[symbol];
}

static const char *find_missing(void)
{
    for (size_t i = SC_EVENT_TRIGGER; i < SC_SYMBOL_COUNT; i++) {
        if (!kernel.symbols[i].address)
            return prefixes[i];
    }
    return NULL;
}

bool sc_kernel_find(void)
{
    memset(&kernel, 0, sizeof kernel);
    roles_forget();
    objects_visit(search, NULL);
    if (!kernel.is_present)
        return false;
    const unsigned long *const version = kernel.version;
    if (kernel.uses_host_threads)
        status_fail("this SystemC runs its processes on pthreads, which a fork does not copy; use "
                    "one that was built without ENABLE_PTHREADS");
    const char *const missing = find_missing();
    if (missing && (kernel.was_optimised_at_link_time || version[0] == 0))
        status_fail("this SystemC lacks %s, because link-time optimisation or --gc-sections has "
                    "dissolved it; build SystemC without -flto (the platform may keep it), or link "
                    "it as a shared library",
                    missing);
    if (!(version[0] == 2 && version[1] == 3) && !(version[0] == 3 && version[1] == 0))
        status_fail("this SystemC has another ABI (version %lu.%lu.%lu); use 2.3.x or 3.0.x, or "
                    "name functions with --quantum and --event",
                    version[0], version[1], version[2]);
    if (missing)
        status_fail("this SystemC has another ABI: it lacks %s; link it without link-time "
                    "optimisation and --gc-sections, or as a shared library",
                    missing);
    return true;
}

void sc_kernel_check_patch(enum sc_symbol symbol, const char *fault)
{
    if (fault)
        status_fail("cannot patch SystemC's %s safely: %s", prefixes[symbol], fault);
}

uintptr_t sc_kernel_replace(enum sc_symbol symbol, uintptr_t replacement)
{
    uintptr_t original = 0;
    sc_kernel_check_patch(symbol, redirect(&kernel.symbols[symbol], replacement, &original));
    return original;
}

#define CALL(symbol, result, ...) ((result(*)(__VA_ARGS__))kernel.symbols[symbol].address)

/* SystemC may have come with a library that was opened later, and its C++ runtime with it. */
static uintptr_t find_dynamic_cast(void)
{
    void *address = dlsym(RTLD_DEFAULT, "__dynamic_cast");
    void *const runtime = address ? NULL : dlopen("libstdc++.so.6", RTLD_NOW | RTLD_NOLOAD);
    if (runtime)
        address = dlsym(runtime, "__dynamic_cast");
    if (!address)
        status_fail("this SystemC has another ABI: its C++ runtime lacks __dynamic_cast");
    return (uintptr_t)address;
}

/* It follows the registry's pointer to the context, and since 3.0 the mark of its end. */
static void find_update_list(void)
{
    const void *const *const registry = kernel.context[CHANNEL_REGISTRY_WORD];
    for (size_t i = 0; i < WORDS_TO_CONTEXT; i++) {
        if (registry[i] == kernel.context) {
            const bool has_mark = registry[i + 1] == registry;
            sc_kernel_no_update = has_mark ? registry : OLD_LIST_END;
            sc_kernel_updates = &registry[i + 1 + has_mark];
            return;
        }
    }
    status_fail("this SystemC has another ABI: its list of updates cannot be found; use an "
                "unchanged 2.3.x or 3.0.x");
}

void sc_kernel_begin(void)
{
    sc_kernel_now = CALL(SC_TIME_STAMP, const uint64_t *, void)();
    kernel.context = *(const void *const *const *)kernel.symbols[SC_CONTEXT].address;
    if (!kernel.dynamic_cast)
        kernel.dynamic_cast = find_dynamic_cast();
    find_update_list();
    sc_kernel_owns_thread = true;
}

uint64_t sc_kernel_ticks_per_second(void)
{
    const uint64_t tick = 1;
    const unsigned float_state = sf_float_enter();
    const volatile uint64_t ticks =
        (uint64_t)(1.0 / CALL(SC_TO_SECONDS, double, const uint64_t *)(&tick) + 0.5);
    sf_float_leave(float_state);
    return ticks;
}

/* The public call counts a reference that only C++ can give back, so it is made until it has shown
 * where the kernel keeps the process. That keeps one process object alive to the end. */
const void *sc_kernel_find_current_process(void)
{
    const void *handle = NULL;
    CALL(SC_CURRENT_PROCESS, void, const void **)(&handle);
    for (size_t i = 0; handle && i < CONTEXT_WORDS; i++) {
        if (kernel.context[i] == handle) {
            sc_kernel_process = &kernel.context[i];
            return handle;
        }
    }
    return NULL;
}

void sc_kernel_note_queue(struct timed_queue *queue)
{
    for (size_t i = 0; sc_kernel_now && i < CONTEXT_WORDS; i++) {
        if (kernel.context[i] == queue)
            sc_kernel_queue = queue;
    }
}

const void *sc_kernel_cast(const void *object, enum sc_symbol type)
{
    typedef const void *cast(const void *, uintptr_t, uintptr_t, ptrdiff_t);
    return ((cast *)kernel.dynamic_cast)(object, kernel.symbols[SC_OBJECT_TYPE].address,
                                         kernel.symbols[type].address, -1);
}

const void *sc_kernel_default_event(const void *interface)
{
    const uintptr_t method = (*(const uintptr_t *const *)interface)[DEFAULT_EVENT_SLOT];
    if (method == kernel.symbols[SC_NO_DEFAULT_EVENT].address)
        return NULL; /* it would only print a warning */
    return ((const void *(*)(const void *))method)(interface);
}

/* It follows the channel's pointer to its registry. */
const void *sc_kernel_next_update(const void *channel)
{
    const void *const *const words = channel;
    for (size_t i = 0; i < WORDS_TO_REGISTRY; i++) {
        if (words[i] == kernel.context[CHANNEL_REGISTRY_WORD])
            return words[i + 1];
    }
    return sc_kernel_no_update;
}

/* They follow the event's pointer to the context, its trigger stamp (since 2.3.2), its state and
 * its entry in the timed queue. */
const struct sc_vector *sc_kernel_waiters(const void *event)
{
    const void *const *word = event;
    while (*word != kernel.context)
        word++;
    const bool has_stamp = kernel.version[0] > 2 || kernel.version[2] >= 2;
    return (const struct sc_vector *)(word + (has_stamp ? 4 : 3));
}

bool sc_kernel_has_waiters(const void *event)
{
    const struct sc_vector *const lists = sc_kernel_waiters(event);
    for (size_t i = 0; i < SC_WAITER_LISTS; i++) {
        if (lists[i].begin != lists[i].end)
            return true;
    }
    return false;
}

bool sc_kernel_is_pending(const void *event)
{
    return *(const int *)((const void *const *)sc_kernel_waiters(event) - 2) != 0;
}

bool sc_kernel_is_queued(const void *event)
{
    return *((const void *const *)sc_kernel_waiters(event) - 1) != NULL;
}
