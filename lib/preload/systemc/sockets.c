#include "preload/systemc/sockets.h"

#include "preload/functions/accessors.h"
#include "preload/patch/redirect.h"
#include "preload/services/memory.h"
#include "preload/services/settings.h"
#include "preload/services/status.h"
#include "preload/systemc/classes.h"
#include "preload/systemc/items.h"
#include "preload/systemc/targets.h"

#include <string.h>

/* Each of these interfaces adds one function to the four of sc_interface. */
#define OWN_SLOT 4
#define BLOCKING "N3tlm25tlm_blocking_transport_ifINS_19tlm_generic_payloadEEE"
#define NON_BLOCKING                                                                               \
    "N3tlm31tlm_fw_nonblocking_transport_ifINS_19tlm_generic_payloadENS_9tlm_phaseEEE"
#define DEBUG "N3tlm20tlm_transport_dbg_ifINS_19tlm_generic_payloadEEE"
#define DIRECT "N3tlm20tlm_fw_direct_mem_ifINS_19tlm_generic_payloadEEE"
#define BACKWARD "N3tlm20tlm_bw_direct_mem_ifE"
#define EXPORT "N7sc_core14sc_export_baseE"
#define WORDS_OF_EXPORT 20
#define BYTES_OF_INTERFACES 64

/* None of the four has more arguments, or a wider result. */
typedef uint64_t socket_call(const void *self, struct payload *payload, void *a, void *b);

struct socket {
    socket_call *original;
    struct target *target;
    bool is_blocking; /* so the payload has the answer when the call returns */
    bool is_plain;    /* and no flag asks for more */
};

bool sockets_have_granted_dmi;
static bool denies_dmi;
static struct table sockets;   /* by the interface's address */
static struct table originals; /* by the slot's address */
static void (*original_elaboration_done)(void *);

static uint64_t answered_at;
static struct recent {
    const void *interface;
    const struct socket *socket;
} recent[128];

static size_t place_of(const void *interface)
{
    return (uintptr_t)interface * UINT64_C(0x9e3779b97f4a7c15) >> 57;
}

static socket_call **slot_of(const void *interface)
{
    return *(socket_call * *const *)interface + OWN_SLOT;
}

static socket_call *original_of(const void *interface)
{
    return (socket_call *)(uintptr_t)table_get(&originals, (uintptr_t)slot_of(interface));
}

static void note_return(const struct socket *socket, struct initiator *initiator,
                        struct transaction transaction, bool has_answered)
{
    struct target *const target = socket->target;
    if (has_answered) {
        answered_at = target->base + transaction.address;
        targets_note(target, initiator, &transaction);
    } else {
        targets_note_passed_on(target, transaction.address, answered_at);
    }
    /* Named functions have the addresses of one of the buses on the way. */
    if (sharing_has_named_functions && initiator)
        sharing_report(initiator, transaction.address, transaction.length, transaction.is_write);
}

/* A target has answered if it has passed nothing on. It may wait meanwhile, so each initiator
 * counts for itself. */
__attribute__((noinline)) static uint64_t transport(const void *self, struct payload *payload,
                                                    void *a, void *b)
{
    static uint64_t calls_of_others;
    const struct socket *const socket = table_get(&sockets, (uintptr_t)self);
    if (SF_UNLIKELY(!socket || !sc_kernel_owns_thread))
        return original_of(self)(self, payload, a, b);
    recent[place_of(self)] = (struct recent){self, socket};
    struct initiator *const initiator = initiator_running();
    uint64_t *const calls = initiator ? &initiator->transport_calls : &calls_of_others;
    const uint64_t call = ++*calls;
    const struct transaction transaction = {payload->address, payload->length,
                                            payload->command != PAYLOAD_READ,
                                            socket->is_blocking ? payload : NULL};
    const uint64_t result = socket->original(self, payload, a, b);
    note_return(socket, initiator, transaction, *calls == call);
    if (denies_dmi && socket->is_blocking)
        payload->allows_dmi = false;
    return result;
}

/* The same for a CPU's blocking read, which is nearly all of them. */
static uint64_t on_transport(const void *self, struct payload *payload, void *a, void *b)
{
    const struct recent *const known = &recent[place_of(self)];
    struct initiator *const initiator = initiator_reporting;
    if (SF_UNLIKELY(known->interface != self || !known->socket->is_plain || !initiator ||
                    payload->command != PAYLOAD_READ || !sc_kernel_owns_thread ||
                    initiator->process != sc_kernel_current_process()))
        return transport(self, payload, a, b);
    const struct socket *const socket = known->socket;
    const uint64_t call = ++initiator->transport_calls;
    const uint64_t address = payload->address;
    const uint64_t length = payload->length;
    socket->original(self, payload, a, b);
    if (initiator->transport_calls != call)
        targets_note_passed_on(socket->target, address, answered_at);
    else if (targets_note_fetch(socket->target, initiator, address, payload))
        answered_at = socket->target->base + address;
    else
        note_return(socket, initiator, (struct transaction){address, length, false, payload}, true);
    return 0;
}

/* A descriptor that is left as it was made denies all addresses. */
static uint64_t on_request_for_dmi(const void *self, struct payload *payload, void *a, void *b)
{
    const bool is_granted = !denies_dmi && (uint8_t)original_of(self)(self, payload, a, b);
    sockets_have_granted_dmi |= is_granted;
    return is_granted;
}

static void replace_slot(const void *interface, socket_call *replacement)
{
    socket_call **const slot = slot_of(interface);
    if (*slot == replacement)
        return;
    table_put(&originals, (uintptr_t)slot, (void *)(uintptr_t)*slot);
    const char *const fault = redirect_slot((uintptr_t *)slot, (uintptr_t)replacement);
    if (fault)
        status_fail("cannot follow TLM transactions: %s", fault);
}

/* For an object that is no module. An export ends in the pointer to its interface. */
static const char *name_of_export_to(const void *whole)
{
    for (const struct item *item = items_newest; item; item = item->next) {
        if (item->is_gone || item->is_event || !strchr(item->name, '.') ||
            !classes_find_base(item->address, EXPORT))
            continue;
        for (size_t i = 0; i < WORDS_OF_EXPORT; i++) {
            if (((const uintptr_t *)item->address)[i] - (uintptr_t)whole < BYTES_OF_INTERFACES)
                return item->name;
        }
    }
    return "a target.";
}

/* Binding two sockets binds the target's backward port next, whose name tells the module. */
static struct target *find_target(const struct binding *binding)
{
    const struct item *const port = binding->next_port;
    if (port && !port->is_gone && !port->bindings->is_port && strrchr(port->name, '.') &&
        classes_find_base(port->bindings->target, BACKWARD))
        return targets_add(port->name, (size_t)(strrchr(port->name, '.') - port->name));
    const void *const whole = classes_whole_of(binding->target);
    const struct item *const module = items_find(whole);
    if (module)
        return targets_add(module->name, strlen(module->name));
    const char *const name = name_of_export_to(whole);
    return targets_add(name, (size_t)(strrchr(name, '.') - name));
}

static void follow(const struct binding *binding)
{
    static const char *const kinds[] = {BLOCKING, NON_BLOCKING, DEBUG};
    struct target *target = NULL;
    for (size_t i = 0; i < SF_COUNT(kinds); i++) {
        const void *const interface = classes_find_base(binding->target, kinds[i]);
        if (!interface || table_get(&sockets, (uintptr_t)interface))
            continue;
        target = target ? target : find_target(binding);
        replace_slot(interface, on_transport);
        struct socket *const socket = preload_allocate(sizeof *socket);
        *socket = (struct socket){original_of(interface), target, i == 0,
                                  i == 0 && !denies_dmi && !accessors_are_named()};
        table_put(&sockets, (uintptr_t)interface, socket);
    }
}

static void watch_dmi(const struct binding *binding)
{
    const void *const interface = classes_find_base(binding->target, DIRECT);
    if (interface)
        replace_slot(interface, on_request_for_dmi);
}

static void visit_bindings(void (*visit)(const struct binding *binding))
{
    for (const struct item *item = items_newest; item; item = item->next) {
        for (const struct binding *binding = item->bindings; binding && !item->is_gone;
             binding = binding->next) {
            if (!binding->is_port)
                visit(binding);
        }
    }
}

void sockets_follow_transactions(void)
{
    visit_bindings(follow);
}

/* All is bound by now, and no module has had a chance to ask. */
static void on_elaboration_done(void *ports)
{
    visit_bindings(watch_dmi);
    original_elaboration_done(ports);
}

void sockets_attach(void)
{
    denies_dmi = preload_setting_is("SPECFORK_DMI", "deny", "allow");
    if (!denies_dmi && !preload_setting_is("SPECFORK_DMI", "allow", "allow"))
        status_fail("SPECFORK_DMI has an unknown value; use allow or deny");
    if (denies_dmi || !preload_is_plain)
        SC_REPLACE(SC_ELABORATION_DONE, on_elaboration_done, original_elaboration_done);
}
