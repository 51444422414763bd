#include "preload/functions/sites.h"

#include "base/compiler.h"
#include "contract/private.h"
#include "preload/functions/doubts.h"
#include "preload/functions/events.h"
#include "preload/services/settings.h"

#include <errno.h>

#define MAX_SITES 64
#define MOST_REHEARSALS 8
#define CHECKS_THIN_OUT_BY 8

static struct known_site {
    struct site site;
    const struct function *function;
    struct manner manner;
} sites[MAX_SITES];
static size_t site_count;
static unsigned rehearsals;
static uint64_t events_for_next_check = 1;

struct manner sites_usual_manner(const struct function *function)
{
    const struct subject *const subject = &function->subject;
    const struct type *const result = &subject->signature.result;
    const bool may_count = result->kind == TYPE_UNKNOWN || result->kind == TYPE_INTEGER;
    return (struct manner){
        .is_until = function->role == ROLE_OF_UNTIL,
        .is_split = subject->may_split,
        .length_bytes = subject->argument
                            ? (unsigned)subject->signature.arguments[subject->argument - 1].bytes
                            : function->quantum.bytes,
        .step = 1,
        .result = !subject->may_split && may_count ? RESULT_RAN : RESULT_OTHER,
        .result_bytes = result->bytes ? (unsigned)sf_min(result->bytes, 8) : sizeof(int),
        .is_result_used = !subject->may_split && may_count,
        .has_followers = subject->names_cpu,
        .keeps_length = function->quantum.text,
    };
}

struct manner *sites_find(const struct function *function, struct registers *registers)
{
    if (SF_UNLIKELY(play)) {
        if (play->on_entry)
            play->on_entry(registers);
        return &play->manner;
    }
    const struct site site = site_of(registers);
    for (size_t i = 0; i < site_count; i++) {
        if (site_equals(sites[i].site, site) && sites[i].function == function)
            return &sites[i].manner;
    }
    return NULL;
}

static void remember(const struct function *function, struct site site, const struct manner *manner)
{
    if (site_count < MAX_SITES)
        sites[site_count++] = (struct known_site){site, function, *manner};
}

static void take_verdict(const struct function *function, struct registers *registers,
                         const struct verdict *verdict)
{
    remember(function, site_of(registers), &verdict->first);
    for (size_t i = 0; i < verdict->habits.site_count; i++) {
        if (!site_equals(verdict->habits.sites[i], site_of(registers)))
            remember(function, verdict->habits.sites[i], &verdict->manner);
    }
    doubts_judge(function, verdict, registers);
}

static bool may_rehearse(uint64_t asked)
{
    return asked >= STRETCH_LEAST_ASKED && (!preload_is_plain || preload_is_probed) &&
           specfork_private_leave_speculation();
}

struct manner *sites_add(const struct function *function, struct registers *registers,
                         uint64_t asked)
{
    static struct verdict verdict;
    verdict = (struct verdict){.manner = sites_usual_manner(function)};
    if (rehearsals == MOST_REHEARSALS || !may_rehearse(asked))
        return &verdict.manner;
    const int saved_errno = errno;
    rehearsals++;
    if (function->quantum.text)
        verdict.manner.variable = place_find(&function->quantum, registers);
    if (director_rehearse(&function->subject, registers, &verdict))
        take_verdict(function, registers, &verdict);
    errno = saved_errno;
    struct manner *const manner = play ? &play->manner : sites_find(function, registers);
    return manner ? manner : &verdict.manner;
}

struct manner *sites_check_again(const struct function *function, struct registers *registers,
                                 struct manner *manner)
{
    static struct verdict verdict;
    if (events_count() < events_for_next_check || play || !manner->is_rehearsed ||
        preload_is_unchecked || preload_is_plain || !may_rehearse(manner->quantum))
        return manner;
    events_for_next_check = events_count() * CHECKS_THIN_OUT_BY;
    verdict = (struct verdict){.manner = *manner};
    const int saved_errno = errno;
    if (director_check_again(&function->subject, registers, &verdict) &&
        verdict.fault != FAULT_NONE)
        doubts_judge_again(function, &verdict, registers);
    errno = saved_errno;
    return play ? &play->manner : manner;
}

bool sites_meet_odd_result(const struct function *function, struct registers *registers,
                           struct manner *manner, uint64_t asked, uint64_t length)
{
    static struct verdict verdict;
    const int64_t result = manner_result(manner, registers->result);
    for (size_t i = 0; i < manner->odd_count; i++) {
        if (manner->odd_results[i] == result)
            return false;
    }
    if (play || !manner->is_rehearsed || manner->odd_count == MANNER_MAX_ODD_RESULTS ||
        asked > INT32_MAX || !may_rehearse(asked))
        return false;
    manner->odd_results[manner->odd_count++] = result;
    verdict = (struct verdict){.manner = *manner, .habits.asked = asked};
    const int saved_errno = errno;
    const bool is_real = director_play_sequel(&function->subject, registers, length, &verdict);
    if (is_real && verdict.fault != FAULT_NONE)
        doubts_refuse_sequel(function, &verdict, registers, result);
    errno = saved_errno;
    if (!is_real || !verdict.word.address || verdict.fault != FAULT_NONE)
        return false;
    *manner = verdict.manner;
    manner->idles_for_length = true;
    return true;
}
