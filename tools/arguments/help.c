#include "arguments/help.h"

#include "base/compiler.h"
#include "io/status.h"

#include <err.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char SYSTEMC_FLAGS[] =
    "A SystemC platform needs no flag. These are for special cases:\n"
    "  --denylist FILE        ignore these events and signals, as no CPU notices them\n"
    "  --watch GLOB           make only these signals, events, FIFOs or processes exact\n"
    "  --global-quantum TIME  use this quantum in place of the platform's own\n"
    "  --finest-quantum TIME  the quantum of the coupled run, if 0 does not suit the model\n"
    "  --ties ORDER           of wake-ups in one instant: kernel (default) or fixed\n"
    "  --dmi deny             refuse direct pointers, so that shared memory is seen\n";

static const char FUNCTION_FLAGS[] =
    "For any other simulator, name what runs a quantum; 'specfork list' proposes it.\n"
    "N counts integer arguments from 1. A PLACE is N, a variable, or a field: cpu.mip.\n"
    "  --step NAME:N          a function that runs CPU and devices for argument N ticks\n"
    "  --slice NAME:N         one that runs only a CPU, for up to argument N ticks\n"
    "  --until NAME:N         one that runs up to the time in argument N; needs --clock\n"
    "  --quantum NAME         one that returns the next quantum, or a PLACE that holds it\n"
    "  --clock PLACE          the simulator's own time\n"
    "  --elapsed PLACE        the time since the last call, or how far this one ran\n"
    "  --cpu PLACE            what tells apart the CPUs that share the function\n"
    "  --unchecked            run on even if the main loop would be refused\n"
    "Then name what a CPU must not notice late. Each flag can be repeated:\n"
    "  --event NAME[:N]       a function that raises an interrupt [at the time in argument N]\n"
    "  --change [NAME:]PLACE  a value whose every change is an event [at calls of NAME]\n"
    "  --while PLACE          run coupled while this is not 0\n"
    "  --read NAME:PLACE      a function that reads shared memory at this address\n"
    "  --write NAME:PLACE     one that writes it; see specfork(1) for sizes and conditions\n";

static const char RUNTIME_FLAGS[] =
    "How to run:\n"
    "  --recipe FILE          read flags from this file\n"
    "  --mode MODE            auto (default), lockstep, naive, checkpoint, coupled or off\n"
    "  --forecast KIND        auto (default), none, periodic, scout or queue\n"
    "  --lead TIME            run coupled for this long before each event: 100ns, or ticks\n"
    "  --settle TIME          and for this long after it\n"
    "  --ticks-per-second N   lets those two take units outside SystemC\n"
    "  --strict               stop with status 125 if an event is missed\n"
    "  --report FILE          write the counters as JSON\n"
    "  --save-hints FILE      save where quanta had to be cut\n"
    "  --hints FILE           cut there from the start, and so repeat a run with no rollback\n";

#define GRID_FLAGS                                                                                 \
    "  --grid NAME=A,B        the values of {NAME} in the command; a grid named mode sets the "    \
    "mode\n"                                                                                       \
    "  --pick NAME=REGEX      add a column with the last match in the output\n"                    \
    "  --timeout SECONDS      end a run after this long\n"

enum shared_flags {
    FLAGS_UNMENTIONED,
    FLAGS_POINTED_TO,
    FLAGS_LISTED
};

static const struct page {
    const char *command;
    const char *summary;
    const char *text;
    enum shared_flags shared;
    const char *examples;
} pages[] = {
    {"run", "run it exactly",
     "Run a decoupled simulator so that it gives the result of its coupled run.\n"
     "\n"
     "  --timeline FILE        write where the run was decoupled, coupled or rolled back, and "
     "why,\n"
     "                         as a trace for Perfetto\n"
     "  --quiet                show no summary and no progress\n",
     FLAGS_LISTED,
     "  specfork run -- ./vp firmware.elf\n"
     "  specfork run --timeline run.json -- ./vp firmware.elf\n"
     "  specfork run --slice cpu_run:2 --event raise_irq -- ./emulator\n"},
    {"verify", "check that it is exact, and find the cause if it is not",
     "Check that 'specfork run' gives the right output, and find the cause if it does not.\n"
     "A {quantum} in the command makes it compare with the simulator's own finest quantum.\n"
     "\n"
     "  --reference COMMAND    or compare with this command\n"
     "  --grid quantum=[FINEST,]USUAL  the values of {quantum}: 0,10000 in SystemC, else 1,1000\n"
     "  --quick                make no coupled run; compare two runs that cut quanta differently\n"
     "  --ignore REGEX         leave out the lines that match\n"
     "  --compare FILE         compare this output file too\n"
     "  --timeout SECONDS      stop a run after this long\n"
     "  --no-cause             do not search for the cause of a difference\n"
     "  --json                 print the verdict and the cause as JSON\n",
     FLAGS_LISTED,
     "  specfork verify -- ./vp --quantum {quantum} short.elf\n"
     "  specfork verify --quick -- ./vp --quantum 10000 long.elf\n"},
    {"list", "show a SystemC design's events, or propose the flags for another simulator",
     "Show the signals, events and processes of a SystemC design, and how often each fires.\n"
     "For any other simulator, propose the flags for 'specfork run'.\n"
     "\n"
     "  --watch GLOB           mark what this pattern would watch\n",
     FLAGS_UNMENTIONED,
     "  specfork list -- ./vp firmware.elf\n"
     "  specfork list -- ./emulator guest.bin\n"},
    {"profile", "find the busy timers that slow a SystemC design down",
     "Find the busy timers of a SystemC design, and write a denylist of those that reach no CPU.\n"
     "\n"
     "  --output PREFIX        for the .denylist, and a graph in .dot and .json "
     "(specfork-profile)\n"
     "  --denylist FILE        write the denylist here instead\n"
     "  --watch GLOB           deny all that does not lead to these\n",
     FLAGS_UNMENTIONED,
     "  specfork profile --output vp -- ./vp firmware.elf\n"
     "  specfork run --denylist vp.denylist -- ./vp firmware.elf\n"},
    {"sweep", "run it for many quanta or other values, into a CSV",
     "Run a simulator for every combination of values, and write a CSV row for each run.\n"
     "\n" GRID_FLAGS "  --repeats N            runs of each combination (1)\n"
     "  --output FILE          the CSV (sweep.csv); an unfinished one is resumed\n"
     "  --jobs N               runs at a time (1)\n"
     "  --slurm                run them as a Slurm job array\n",
     FLAGS_POINTED_TO,
     "  specfork sweep --grid quantum=1us,10us --grid mode=off,auto,coupled -- ./vp "
     "{quantum_ns}\n"},
    {"tune", "recommend a quantum from a few runs",
     "Time a simulator at a few quanta, and recommend one. {quantum_ns} marks it in the command.\n"
     "\n" GRID_FLAGS "  --repeats N            runs of each quantum (up to 15 in 10 s)\n"
     "  --from FILE            read the runs from a CSV, and run no simulator\n"
     "  --max-error SHARE      the inaccuracy to stay within (0.01, or 1%)\n"
     "  --plot FILE            measured against predicted times (specfork-tune.svg)\n"
     "  --json                 print the result as JSON\n",
     FLAGS_POINTED_TO,
     "  specfork tune -- ./vp --quantum {quantum_ns} firmware.elf\n"
     "  specfork tune --from sweep.csv\n"},
    {"native", "run a program of this host on virtual time, with simulated accelerators",
     "Run an ordinary program natively, and estimate its time on a machine with other cores and\n"
     "with accelerators. The result varies from run to run, and nothing is rolled back.\n"
     "\n"
     "  --cores N              virtual cores (as many as the host has)\n"
     "  --device PLUGIN[,NAME=VALUE]...  an accelerator, as /dev/uio0 and so on; can be repeated.\n"
     "                         Names: count, path, mhz (1000), latency (100ns), access (200ns)\n"
     "  --policy POLICY        who gets a core: fair (default), fifo or a plug-in\n"
     "  --slice TIME           how long a thread keeps a core that others wait for (3ms)\n"
     "  --lead TIME            how far a thread may run ahead of the others (2ms)\n"
     "  --patient              in a deadlock, wait for a client or signal from outside\n"
     "  --report FILE          write the times as JSON\n"
     "  --timeline FILE        write threads and accelerators as a trace for Perfetto\n"
     "  --quiet                show no summary\n",
     FLAGS_UNMENTIONED,
     "  specfork native --cores 8 -- xz -T8 -k big.tar\n"
     "  specfork native --device jpeg,count=4 --timeline run.json -- ./album *.jpg\n"},
};

static const struct page *chosen;

void help_choose(const char *command)
{
    for (size_t i = 0; i < SF_COUNT(pages); i++) {
        if (strcmp(command, pages[i].command) == 0)
            chosen = &pages[i];
    }
}

void help_refer(void)
{
    errx(STATUS_FAILED, "try 'specfork %s --help'", chosen ? chosen->command : "COMMAND");
}

static void show_overview(void)
{
    puts("Usage: specfork COMMAND [FLAG]... -- SIMULATOR [ARGUMENT]...\n"
         "Give a temporally decoupled simulator the result of its coupled run.\n"
         "\n"
         "Commands:");
    for (size_t i = 0; i < SF_COUNT(pages); i++)
        printf("  %-8s  %s\n", pages[i].command, pages[i].summary);
    puts("\n"
         "For a SystemC platform, start with:\n"
         "    specfork run -- ./vp firmware.elf\n"
         "\n"
         "'specfork COMMAND --help' shows a command's flags, and --version the version.\n"
         "Status 125: specfork failed; 126: cannot execute; 127: not found. See specfork(1).");
}

static void show_page(const struct page *page)
{
    printf("Usage: specfork %s [FLAG]... -- SIMULATOR [ARGUMENT]...\n%s\n", page->command,
           page->text);
    if (page->shared == FLAGS_LISTED)
        printf("%s\n%s\n%s\n", SYSTEMC_FLAGS, FUNCTION_FLAGS, RUNTIME_FLAGS);
    if (page->shared == FLAGS_POINTED_TO)
        puts("The flags that say what to make exact, and how, work here too: see 'specfork run "
             "--help'.\n");
    printf("Example:\n%s\nSee specfork(1).\n", page->examples);
}

void show_help(void)
{
    if (chosen)
        show_page(chosen);
    else
        show_overview();
    exit(EXIT_SUCCESS);
}
