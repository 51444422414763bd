#include "cli/help.h"

#include <stdio.h>
#include <stdlib.h>

void show_help(void)
{
    puts("Usage: specfork-demo [run] [OPTION]... [FIRMWARE.elf]\n"
         "       specfork-demo sample [OPTION]... [FIRMWARE.elf]\n"
         "       specfork-demo experiment [paper|relevance|quantum|sampling] [OPTION]...\n"
         "Run firmware on a temporally decoupled RV32IM platform, made exact by specfork.\n"
         "\n"
         "Options of run and sample:\n"
         "  --mode MODE       auto (default), lockstep, naive, checkpoint, coupled, off;\n"
         "                    or, without specfork: plain, dynamic, relevance\n"
         "  --forecast KIND   auto (default), none, periodic, scout\n"
         "  --time TIME       simulated time (2s); times take units: 10us, 1.5ms\n"
         "  --quantum TIME    global quantum (10us); 0 synchronises at every instruction\n"
         "  --interval TIME   mean time between the device's interrupts (100ms); 0 for none\n"
         "  --arrivals KIND   periodic (default), poisson, bursts, reactive or phases\n"
         "  --seed N          for random arrivals, or for the places of samples (1)\n"
         "  --ram SIZE        memory, all of it touched (1MiB)\n"
         "  --hot SIZE        the part that the bundled firmware works on (64KiB)\n"
         "  --cores N         1 (default) to 6\n"
         "  --ipi TIME        mean time between a core's interrupts to the next (50ms)\n"
         "  --timers N        channels of the busy timer block (0), up to 32\n"
         "  --rtos            run the firmware with a pre-emptive scheduler\n"
         "  --json            print the result and the timing as one JSON object\n"
         "\n"
         "Options of sample, which estimates IPC in a detailed gear:\n"
         "  --full            measure everything in detail instead\n"
         "  --warming         only keep caches and predictor warm, for comparison\n"
         "  --warm-up N       instructions before each measurement (2000)\n"
         "  --measure N       instructions in each (10000)\n"
         "  --samples N       in the first pass (800)\n"
         "  --target PERCENT  IPC's half width to reach (5)\n"
         "  --confidence PERCENT  of the interval (95)\n"
         "\n"
         "Options of experiment:\n"
         "  --full            20 s of simulated time, three times\n"
         "  --time TIME       simulated time of each run\n"
         "  --repeats N       pairs of runs; the median ratio is shown\n"
         "  --csv FILE        also write the table as CSV; - prints CSV alone\n"
         "  --plots FOLDER    where the SVG plots go (.)\n"
         "\n"
         "  --help, --version\n"
         "See specfork-demo(1).");
    exit(EXIT_SUCCESS);
}
