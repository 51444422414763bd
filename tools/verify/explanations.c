#include "verify/explanations.h"

#include "arguments/flags.h"

static const struct explanation explanations[CAUSE_COUNT] = {
    [CAUSE_UNKNOWN] = {"unknown", "not found",
                       "Look for threads, signals or input that steer the simulation. If there are "
                       "none, this may be a fault of specfork."},
    [CAUSE_UNREPORTED] = {"unreported", "an interaction that nobody reports",
                          "Something changes what a CPU sees there, or the CPU acts on something "
                          "while it is ahead. Name the function with --event or the variable with "
                          "--change, or call specfork_event() there."},
    [CAUSE_DENYLIST] = {"denylist", "the denylist hides an interaction",
                        "Without it, the runs agree. Take off the list what ran in that stretch, "
                        "and the events that lead to it."},
    [CAUSE_SHARED_MEMORY] =
        {"shared-memory", "memory that is shared by two cores",
         "One core sees what another writes a part of a quantum too early or "
         "too late. Name the functions that access it with --read and --write, or call "
         "specfork_read() and specfork_write(). For SystemC, docs/exactness.md lists what passes "
         "unseen."},
    [CAUSE_SLICE_END] = {"slice-end", "the result depends on where a slice ends",
                         "Two short slices do not equal one long one: the model drops a "
                         "reservation at the end of each, charges time for it, or cannot stop "
                         "inside a group of instructions. Make it carry that state over, and check "
                         "that the caller goes by the length that was run."},
    [CAUSE_ORDER] = {"order", "the order within one instant",
                     "Things that happen together come in another order. If that order does not "
                     "matter, compare sorted output, or give each source a file of its own."},
    [CAUSE_QUANTA_LOG] = {"quanta-log", "the output tells of the quanta themselves",
                          "No run with other quanta can print the same. Switch that output off, or "
                          "print the results on lines of their own."},
    [CAUSE_HOST_LINES] = {"host-lines",
                          "some lines tell of the host, such as wall times and speeds",
                          "Switch that output off, or print the results on lines of their own."},
    [CAUSE_NONDETERMINISM] =
        {"nondeterminism", "the simulator is not deterministic",
         "Fix its seeds, and keep clocks, addresses and other threads from "
         "steering it or from showing in its results. Print wall times on lines of their own."},
    [CAUSE_NOT_COUPLED] = {"not-coupled", "short quanta do not couple this simulator",
                           "A part of it does not follow the grants. Name the function that runs "
                           "one round of CPUs and devices, or add the three calls to its source."},
    [CAUSE_HOOK] =
        {"hook", "the hooked function does not behave as its flag assumes",
         "Name a function that runs the CPUs and their devices, or add the three calls to its "
         "source. If it is called in pieces, the run must also last a whole number of quanta, or "
         "it ends later than the reference."},
    [CAUSE_MODE] = {"mode", "the mode does not suit this simulator", ""},
    [CAUSE_CHANGED_FILE] = {"changed-file", "the simulator changes a file that it also reads",
                            "Each run began with what the one before had left. Start from a good "
                            "copy, and add that flag, which puts the file back before each run."},
    [CAUSE_REFERENCE] = {"reference", "the reference failed",
                         "Check its command. If the simulator refuses the quantum that {quantum} "
                         "stands for, give its finest with --grid quantum=FINEST,USUAL."},
};

struct explanation explanation_of(enum cause_kind kind, const struct check *check)
{
    struct explanation explanation = explanations[kind];
    const bool is_linked = !flags_use_adapter() && !check_is_systemc(check);
    if (kind == CAUSE_UNREPORTED && check_is_systemc(check))
        explanation.advice =
            setting("SPECFORK_WATCH")
                ? "Something that is not watched changes what a CPU sees there, or the CPU reads "
                  "the time while it is ahead. Leave out --watch, so that all of that is exact."
                : "Something changes what a CPU sees there, and the kernel has no part in it. "
                  "Make that a function of its own, and name it with --event.";
    if (kind == CAUSE_UNREPORTED && is_linked)
        explanation.advice = "Something changes what a CPU sees there, or the CPU acts on "
                             "something while it is ahead. Call specfork_event() where it happens.";
    if (kind == CAUSE_NOT_COUPLED && check_is_systemc(check))
        explanation.advice =
            "Have each initiator take every quantum from tlm_quantumkeeper or the global quantum, "
            "run at least one cycle on it, and synchronise before it sleeps or is looked at.";
    if (kind == CAUSE_NOT_COUPLED && is_linked)
        explanation.advice = "Run the CPUs no further than specfork_quantum() grants, and let the "
                             "devices catch up after each grant.";
    return explanation;
}
