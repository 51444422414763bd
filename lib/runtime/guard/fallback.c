#include "runtime/guard/fallback.h"

#include "base/message.h"
#include "runtime/run/run.h"
#include "runtime/sandbox/policy.h"
#include "runtime/sandbox/transfer.h"

#include <stdio.h>
#include <string.h>

#define MAX_CALLS 512

static const struct {
    const char *word;
    const char *explanation;
} causes[SF_CAUSE_COUNT] = {
    [SF_CAUSE_EXIT] = {"", ""},
    [SF_CAUSE_DEATH] = {"crash", "speculative runs crashed or were killed; device memory and more "
                                 "than 256 MiB of shared memory are out of their reach, so map "
                                 "such memory MAP_PRIVATE"},
    [SF_CAUSE_HANG] = {"hang", "speculative runs hung; if the simulator waits for another thread, "
                               "restart that thread in a pthread_atfork child handler"},
    [SF_CAUSE_FORK] = {"fork", "fork failed; raise the limit on processes or memory (ulimit -u, "
                               "pids.max, vm.overcommit_memory)"},
    [SF_CAUSE_DESCRIPTORS] = {"descriptors", "no file descriptor was free; specfork needs 4, so "
                                             "raise the limit (ulimit -n)"},
    [SF_CAUSE_LAYOUT] = {"mappings", "the address space could not be isolated; mount /proc, and "
                                     "keep to 256 shared and 256 unforked mappings"},
    [SF_CAUSE_USERFAULTFD] = {"userfaultfd", "a fork loses the memory that is registered with "
                                             "userfaultfd; use a file mapping or mprotect instead"},
    [SF_CAUSE_DEBUGGER] = {"debugger", "a process with threads cannot fork unseen under a "
                                       "debugger; detach it for full speed"},
    [SF_CAUSE_DIVERGENCE] = {"divergence", "speculative runs took another path than the real one; "
                                           "keep clocks, random numbers, signals and other threads "
                                           "from steering the simulation"},
    [SF_CAUSE_ROLLBACKS] = {"rollbacks", "quanta kept being rolled back; shorten the quantum, or "
                                         "report each event with its true time"},
    [SF_CAUSE_OPEN_GRANTS] = {"open quanta", "too many quanta were granted before the first one "
                                             "ended; ask for no more time than will be used"},
};

/* An account is a cause, or SF_CAUSE_COUNT plus the number of a system call. */
static struct {
    uint64_t ticks;
    uint64_t count;
} accounts[SF_CAUSE_COUNT + MAX_CALLS];
static struct sf_span open_stretch;
static size_t open_account;

static size_t account_of(enum sf_cause cause, long call)
{
    return cause == SF_CAUSE_SYSTEM_CALL ? SF_CAUSE_COUNT + sf_min((size_t)call, MAX_CALLS - 1)
                                         : cause;
}

static void book_elapsed(void)
{
    const uint64_t end = sf_min(open_stretch.until, sf_run->timeline.now);
    accounts[open_account].ticks += sf_sub(end, open_stretch.from);
    open_stretch.from = sf_max(open_stretch.from, end);
}

void sf_fallback_reset(void)
{
    memset(accounts, 0, sizeof accounts);
    open_stretch = (struct sf_span){0, 0};
}

void sf_fallback_prolong(uint64_t until)
{
    book_elapsed();
    open_stretch = (struct sf_span){sf_run->timeline.now, until};
}

void sf_fallback_note(enum sf_cause cause, long call, uint64_t until)
{
    sf_fallback_prolong(until);
    open_account = account_of(cause, call);
    accounts[open_account].count++;
    if (cause != SF_CAUSE_EXIT)
        sf_run_count_fallback();
}

uint64_t sf_fallback_count_of_call(long call)
{
    return accounts[account_of(SF_CAUSE_SYSTEM_CALL, call)].count;
}

uint64_t sf_fallback_ticks(void)
{
    book_elapsed();
    uint64_t ticks = 0;
    for (size_t i = SF_CAUSE_EXIT + 1; i < SF_COUNT(accounts); i++)
        ticks += accounts[i].ticks;
    return ticks;
}

/* SF_CAUSE_EXIT if there is none. */
static size_t main_account(void)
{
    book_elapsed();
    size_t largest = SF_CAUSE_EXIT;
    uint64_t ticks = 0;
    for (size_t i = SF_CAUSE_EXIT + 1; i < SF_COUNT(accounts); i++) {
        if (accounts[i].ticks > ticks) {
            ticks = accounts[i].ticks;
            largest = i;
        }
    }
    return largest;
}

static const char *word_for(size_t account)
{
    static char number[32];
    if (account < SF_CAUSE_COUNT)
        return causes[account].word;
    const char *const name = sf_policy_rule((long)(account - SF_CAUSE_COUNT))->name;
    (void)snprintf(number, sizeof number, "number %zu", account - SF_CAUSE_COUNT);
    return name ? name : number;
}

const char *sf_fallback_main_cause(void)
{
    return word_for(main_account());
}

static const char *describe(size_t account)
{
    static char text[64];
    static size_t described = SF_CAUSE_EXIT;
    if (account == SF_CAUSE_EXIT)
        return "the end of the run";
    if (account != described)
        (void)snprintf(text, sizeof text,
                       account < SF_CAUSE_COUNT ? "fallback (%s)" : "system call %s",
                       word_for(account));
    described = account;
    return text;
}

const char *sf_fallback_describe(enum sf_cause cause, long call)
{
    return describe(account_of(cause, call));
}

const char *sf_fallback_in_progress(void)
{
    return sf_run->timeline.now < open_stretch.until ? describe(open_account) : NULL;
}

static const char *remedy_for_call(long call)
{
    if (call == SYS_futex)
        return "if the simulator waits for its own threads, restart them in a pthread_atfork "
               "child handler";
    if (sf_transfer_is_output(call))
        return "a file must not be mapped as well, and a pipe or socket needs a reader that keeps "
               "up";
    if (sf_policy_rule(call)->flags & SF_AWAITS_INPUT)
        return "take the input from a regular file that is not mapped as well, or in larger "
               "blocks, and poll for it with no "
               "time-out or a short one";
    return "make it less often, or before the first quantum";
}

void sf_fallback_blame(const char *loss, unsigned percent)
{
    const size_t account = main_account();
    if (account < SF_CAUSE_COUNT)
        sf_say("%u%% of the %s, mostly because %s", percent, loss, causes[account].explanation);
    else
        sf_say("%u%% of the %s, mostly because the system call %s cannot be undone; %s", percent,
               loss, sf_fallback_main_cause(), remedy_for_call((long)(account - SF_CAUSE_COUNT)));
}

bool sf_fallback_explain(uint64_t ticks_run)
{
    const uint64_t ticks = sf_fallback_ticks();
    const size_t account = main_account();
    /* One call, such as the opening of a file for the results, weighs only in a very short run. */
    const bool is_one_call =
        account >= SF_CAUSE_COUNT && accounts[account].count == 1 && ticks / 2 <= sf_run->quantum;
    if (ticks <= ticks_run / 10 || is_one_call)
        return false;
    sf_fallback_blame("run fell back to coupled", sf_percent(ticks, ticks_run));
    return true;
}
