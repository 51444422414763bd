#include "cli/summary.h"

#include "cli/values.h"

#include <inttypes.h>
#include <stdio.h>

static double mean_latency(const struct lateness *lateness)
{
    return lateness->late ? (double)lateness->total_latency / (double)lateness->late : 0;
}

static double mips(const struct outcome *outcome)
{
    return (double)outcome->result.instructions / outcome->wall_seconds * 1e-6;
}

void summary_print_text(const struct outcome *outcome)
{
    const struct platform_result *const result = &outcome->result;
    printf("simulated:       %s, %" PRIu64 " instructions\n", format_time(result->simulated).text,
           result->instructions);
    printf("interrupts:      %" PRIu64 "\n", result->lateness.interrupts);
    printf("late interrupts: %" PRIu64 "\n", result->lateness.late);
    printf("their latency:   mean %.0f ns, worst %" PRIu64 " ns\n", mean_latency(&result->lateness),
           result->lateness.worst_latency);
    if (result->messages.count > 0)
        printf("messages:        %" PRIu64 ", mean delay %.0f ns\n", result->messages.count,
               messages_mean_delay(&result->messages));
    printf("state hash:      %016" PRIx64 "\n", result->hash);
    (void)fflush(stdout);
    (void)fprintf(stderr, "wall time:       %.3f s, %.0f MIPS, %" PRIu64 " rollbacks\n",
                  outcome->wall_seconds, mips(outcome), outcome->counters.rollbacks);
}

void summary_print_json_members(const struct outcome *outcome)
{
    const struct platform_result *const result = &outcome->result;
    printf("\"simulated_ns\": %" PRIu64 ", \"instructions\": %" PRIu64 ", \"interrupts\": %" PRIu64
           ", \"late\": %" PRIu64 ", \"mean_latency_ns\": %.1f, \"worst_latency_ns\": %" PRIu64
           ", \"hash\": \"%016" PRIx64
           "\", \"wall_s\": %.6f, \"mips\": %.1f, \"rollbacks\": %" PRIu64,
           result->simulated, result->instructions, result->lateness.interrupts,
           result->lateness.late, mean_latency(&result->lateness), result->lateness.worst_latency,
           result->hash, outcome->wall_seconds, mips(outcome), outcome->counters.rollbacks);
}
