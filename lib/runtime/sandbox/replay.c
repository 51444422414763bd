#include "runtime/sandbox/replay.h"

#include "host/local.h"
#include "host/signal_view.h"
#include "runtime/sandbox/polling.h"
#include "runtime/sandbox/skipping.h"
#include "runtime/sandbox/state.h"

#include <fcntl.h>

/* Beyond the proofs, the simulator may wait for its input within one tick. */
#define MOST_UNPROVEN_POLLS 1000

static SF_LOCAL struct {
    bool is_active;
    bool has_proofs;
    unsigned unproven_polls;
    sf_signals put_off;
    void (*on_news)(void);
} replay;

bool sf_replay_is_active(void)
{
    return replay.is_active;
}

static bool answers_polls(void)
{
    return sf_readiness_table->count > 0;
}

static bool has_work(void)
{
    return sf_skipping_is_active() || answers_polls();
}

bool sf_replay_is_needed(void)
{
    return !replay.is_active && has_work();
}

static const struct sf_readiness *look(int fd, short events)
{
    const struct sf_readiness *const readiness = sf_readiness_find(fd);
    return readiness && !(events & ~readiness->asked) ? readiness : NULL;
}

static bool blocks(int fd)
{
    return !(sf_syscall(SYS_fcntl, fd, F_GETFL) & O_NONBLOCK);
}

static bool wait_here(uint64_t nanoseconds)
{
    if (replay.has_proofs)
        sf_sleep(nanoseconds);
    return replay.has_proofs;
}

static long answer_poll(const struct sf_call *call)
{
    static const struct sf_poller poller = {look, blocks, wait_here};
    const long result = answers_polls() ? sf_polling_answer(call, &poller) : SF_REFUSED;
    if (!replay.has_proofs &&
        (result == SF_REFUSED || ++replay.unproven_polls > MOST_UNPROVEN_POLLS))
        sf_readiness_table->count = 0;
    else if (result != SF_REFUSED && sf_readiness_has_changed())
        replay.on_news();
    return result;
}

static void forget_all(void)
{
    sf_skipping_reset();
    sf_readiness_table->count = 0;
}

static long answer(const struct sf_call *call)
{
    switch (call->number) {
    case SYS_rt_sigprocmask: return sf_view_sigprocmask(call);
    case SYS_rt_sigreturn: return sf_view_sigreturn(call);
    case SYS_rt_sigaction:
        if (!call->args[1])
            return sf_view_sigaction(call);
        __attribute__((fallthrough));
    case SYS_clone:
    case SYS_clone3:
    case SYS_fork:
    case SYS_vfork:
    case SYS_execve:
        /* The simulator is no longer on the path of its copy, and these cannot be passed on. */
        forget_all();
        replay.on_news();
        return SF_REFUSED;
    default: break;
    }
    const long result = answer_poll(call);
    return result == SF_REFUSED ? sf_skipping_answer(call) : result;
}

static long on_call(const struct sf_call *call)
{
    const long result = answer(call);
    if (has_work() || call->number == SYS_rt_sigreturn)
        return result == SF_REFUSED ? sf_trap_pass(call) : result;
    replay.is_active = false;
    sf_view_end();
    sf_trap_set_mask(call, sf_view_mask());
    return result == SF_REFUSED ? sf_trap_restart(call) : result;
}

static sf_signals put_off(sf_signals mask)
{
    (void)mask;
    return replay.put_off;
}

bool sf_replay_begin(sf_signals mask, sf_signals handled, void (*on_news)(void))
{
    if (!sf_replay_is_needed())
        return false;
    const struct sf_view_settings view = {mask, handled & SF_FAULT_SIGNALS,
                                          .also_blocked = put_off};
    replay = (__typeof__(replay)){
        .has_proofs = true, .put_off = handled & ~SF_FAULT_SIGNALS, .on_news = on_news};
    replay.is_active = sf_view_begin(&view, on_call);
    if (!replay.is_active)
        forget_all();
    return replay.is_active;
}

void sf_replay_check_signals(void)
{
    if (replay.is_active && (sf_pending_signals() & replay.put_off & ~sf_view_mask()))
        replay.on_news();
}

void sf_replay_leave_proofs(void)
{
    replay.has_proofs = false;
}

static void end_if_done(void)
{
    if (!replay.is_active || has_work())
        return;
    replay.is_active = false;
    sf_view_end();
    sf_mask_signals(SIG_SETMASK, sf_view_mask());
}

void sf_replay_stop_answering_polls(void)
{
    sf_readiness_table->count = 0;
    end_if_done();
}

void sf_replay_stop_skipping(void)
{
    sf_skipping_reset();
    end_if_done();
}
