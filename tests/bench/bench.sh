#!/bin/bash
# bench.sh [PATTERN]: the benchmarks whose section or name matches. BUILD names the build tree.
# A figure is the median ratio of PAIRS pairs of runs, made one after the other in alternating
# order. Beside it stands the ratio of the two fastest runs, which a busy host disturbs least.
# Every run that should be exact is compared with the coupled run.
set -euo pipefail
unset "${!SPECFORK_@}"
export SYSTEMC_DISABLE_COPYRIGHT_MESSAGE=1 LC_ALL=C

PAIRS=${PAIRS:-11}
PATTERN=${1:-}
MEASURE=$BUILD/tests/bench/measure
COSTS=$BUILD/tests/bench/costs
DEMO=$BUILD/specfork-demo
SYSTEMC=$BUILD/demo/systemc/platform
WRAP=("$BUILD/specfork" run --quiet)
ONE_CORE=(taskset -c "$(taskset -cp $$ | grep -oE '[0-9]+$')")

# shellcheck source=tests/bench/native.sh
. "$(dirname "$0")/native.sh"

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
inexact=0

# section HEADING [COLUMNS]
section() {
    heading=$1
    read -ra columns <<<"${2:-wall range fastest cpu target exact}"
    is_shown=
}

wanted() {
    [[ "$heading: $1" =~ $PATTERN ]] || return 1
    [ -n "$is_shown" ] || printf '\n%-50s %7s %11s %7s %7s %7s  %s\n' "$heading" "${columns[@]}"
    is_shown=1
}

# timed NAME COMMAND...: leaves NAME.time and NAME.out.
timed() {
    "$MEASURE" "$1.time" "${@:2}" >"$1.out" 2>"$1.err" || { cat "$1.err" >&2 && return 1; }
}

# median COLUMN: of standard input, with the range.
median() {
    cut -d' ' -f"$1" | sort -g | awk '{ v[NR] = $1 } END { printf "%.2f %.2f-%.2f\n", v[int((NR + 1) / 2)], v[1], v[NR] }'
}

# compare NAME TARGET: `candidate` against `baseline`, and its output against that of `coupled`.
compare() {
    local i exact=- reference wall range fastest cpu
    wanted "$1" || return 0
    reference=coupled-$(echo "${coupled[*]}" | cksum | tr ' ' -)
    if [ ${#coupled[@]} -gt 0 ]; then
        [ -e "$reference.out" ] || timed "$reference" "${coupled[@]}"
        exact=yes
    fi
    for ((i = 0; i < PAIRS; i++)); do
        ((i % 2)) || timed baseline "${baseline[@]}"
        timed candidate "${candidate[@]}"
        ((i % 2 == 0)) || timed baseline "${baseline[@]}"
        [ "$exact" = - ] || cmp -s "$reference.out" candidate.out || exact=NO
        cat baseline.time candidate.time | xargs | awk '{ print $4 / $1, $5 / $2, $1, $4 }'
    done >ratios
    read -r wall range < <(median 1 <ratios)
    read -r cpu _ < <(median 2 <ratios)
    fastest=$(awk 'NR == 1 || $3 < a { a = $3 } NR == 1 || $4 < b { b = $4 } END { printf "%.2f", b / a }' ratios)
    [ "$exact" != NO ] || inexact=1
    printf '%-50s %6sx %11s %6sx %6sx %7s  %s\n' "$1" "$wall" "$range" "$fastest" "$cpu" "$2" "$exact"
}

# workload PLATFORM ARGUMENT...: sets the three commands, with `candidate` in mode auto.
workload() {
    if [ "$1" = C ]; then
        baseline=("$DEMO" --mode plain "${@:2}")
        candidate=("$DEMO" "${@:2}")
    else
        baseline=("$SYSTEMC" "${@:2}")
        candidate=("${WRAP[@]}" -- "$SYSTEMC" "${@:2}")
    fi
    coupled=(env SPECFORK_MODE=coupled "${candidate[@]}")
}

with() { candidate=(env "$@" "${candidate[@]}"); }

on_one_core() {
    baseline=("${ONE_CORE[@]}" "${baseline[@]}")
    candidate=("${ONE_CORE[@]}" "${candidate[@]}")
}

# figure NAME TARGET UNIT DIVISOR COLUMN COMMAND...: an absolute figure.
figure() {
    local i value range
    wanted "$1" || return 0
    for ((i = 0; i < 3; i++)); do
        if [ "$5" = 3 ]; then "$MEASURE" --memory one.time "${@:6}"; else "$MEASURE" one.time "${@:6}"; fi >/dev/null 2>&1
        awk -v column="$5" -v divisor="$4" '{ print $column / divisor }' one.time
    done >values
    read -r value range < <(median 1 <values)
    printf '%-50s %7s %-27s %7s\n' "$1" "$value" "$3" "$2"
}

# rewinds MIB: the time in the report, which leaves out the filling of the guest.
rewinds() {
    local i value name="a rewind of 64 pages, $1 MiB guest"
    wanted "$name" || return 0
    for ((i = 0; i < 3; i++)); do
        SPECFORK_MODE=checkpoint SPECFORK_REPORT=report "$BUILD/tests/programs/scribbler" "$1" 64 0 100000 1 >/dev/null 2>&1
        awk -F'[":, ]+' '{ v[$2] = $3 } END { print v["wall_s"] / v["rewinds"] * 1e6 }' report
    done >values
    read -r value _ < <(median 1 <values)
    printf '%-50s %7s %-27s %7s\n' "$name" "$value" us 50
}

host() {
    local mib
    section "This host"
    workload C --time 2s --interval 1s
    candidate=(sh -c '"$@" & "$@"; wait' sh "${baseline[@]}")
    coupled=()
    compare "two plain runs side by side" -
    candidate=("${baseline[@]}")
    compare "a plain run against itself" -
    figure "the demo's CPU, decoupled" 6.67 "ns an instruction" 0.2 1 "${baseline[@]}"
    figure "a call in lock-step" 30 ns 0.05 1 env SPECFORK_MODE=lockstep "$COSTS" calls 50000000
    figure "a rollback in lock-step" - ms 1 1 env SPECFORK_MODE=lockstep "$COSTS" rollbacks 1000
    for mib in 16 1024; do
        rewinds "$mib"
    done
    figure "a bare fork and wait" - ms 1 1 env SPECFORK_MODE=off "$COSTS" forks 1000
}

guards() {
    section "$1 platform, guards, an interrupt a second"
    workload "$1" --time "$2" --interval 1s && with SPECFORK_MODE=lockstep
    compare "lockstep, 10 us quantum" 1.05
    on_one_core
    compare "lockstep on one core" 2.3
    workload "$1" --time "$2" --interval 1s --quantum 1us && with SPECFORK_MODE=lockstep
    compare "lockstep, 1 us quantum" 1.08
    workload "$1" --time "$2" --interval 1s && with SPECFORK_MODE=checkpoint && on_one_core
    compare "checkpoint on one core" 1.10
}

files() {
    local guard kind
    section "A file in every quantum"
    wanted "" || return 0
    SPECFORK_MODE=off "$COSTS" trace 200000 stimuli >/dev/null
    for kind in trace stimuli; do
        for guard in lockstep checkpoint; do
            baseline=(env SPECFORK_MODE=off "$COSTS" "$kind" 200000 "$kind")
            candidate=(env SPECFORK_MODE="$guard" "${baseline[@]:2}")
            coupled=(env SPECFORK_MODE=coupled "${baseline[@]:2}")
            compare "$kind, $guard" 1.25
        done
    done
}

# automatic PLATFORM TIME TIME_FOR_RARE_INTERRUPTS
automatic() {
    local arrivals interval time
    section "$1 platform, mode auto"
    for arrivals in periodic poisson; do
        for interval in 1s 100ms 10ms 1ms; do
            time=$2
            [ "$interval" != 1s ] || time=$3
            workload "$1" --time "$time" --arrivals "$arrivals" --interval "$interval"
            compare "$arrivals every $interval" 1.05
        done
    done
    workload "$1" --time "$2" --arrivals poisson --interval 100us
    compare "poisson every 100us" 1.10
    workload "$1" --time "$2" --arrivals reactive --interval 1ms
    compare "reactive every 1ms" 1.35
    workload "$1" --time "$3" --interval 1s && on_one_core
    compare "one core, every 1s" 1.10
    workload "$1" --time "$2" --arrivals poisson --interval 1ms && on_one_core
    compare "one core, poisson every 1ms" 1.30
    workload "$1" --time "$2" --arrivals poisson --interval 10ms && on_one_core
    compare "one core, poisson every 10ms" 1.10
    workload "$1" --time "$2" --arrivals poisson --interval 10ms --ram 1GiB --hot 4MiB
    compare "1 GiB guest, poisson every 10ms" 1.25
    figure "1 GiB guest, PSS of plain" - MiB 1024 3 "${baseline[@]}"
    figure "1 GiB guest, PSS of auto" 1.2x MiB 1024 3 "${candidate[@]}"
    workload "$1" --time "$2" --arrivals poisson --interval 1ms
    if wanted "replay from hints, mode off"; then
        SPECFORK_SAVE_HINTS=hints "${candidate[@]}" >/dev/null 2>&1
        with SPECFORK_HINTS=hints SPECFORK_MODE=off
        compare "replay from hints, mode off" 1.02
    fi
}

scheduler() {
    local quantum
    section "C platform, firmware with a scheduler"
    for quantum in 10us 100us; do
        workload C --rtos --time 5s --quantum "$quantum" && on_one_core
        compare "one core, $quantum quantum" -
    done
}

storms() {
    local arguments
    section "$1 platform, mode auto against coupled"
    for arguments in "poisson 2us" "reactive 5us" "phases 1ms"; do
        workload "$1" --time "$2" --arrivals "${arguments% *}" --interval "${arguments#* }"
        baseline=("${coupled[@]}")
        compare "${arguments/ / every }" 1.10
    done
}

# alternative NAME INTERVAL: also notes the figure for the plot.
alternative() {
    compare "$1, every $2" -
    ! wanted "$1, every $2" || echo "${INTERRUPTS_A_SECOND[$2]} $(median 1 <ratios)" >>"$1.points"
}

alternatives() {
    local interval
    local -A INTERRUPTS_A_SECOND=([1s]=1 [100ms]=10 [10ms]=100 [1ms]=1000)
    section "C platform, other methods, poisson"
    for interval in 1s 100ms 10ms 1ms; do
        workload C --time 3s --arrivals poisson --interval "$interval"
        coupled=("${baseline[@]}" --quantum 0)
        alternative specfork "$interval"
        candidate=("$BUILD/tests/bench/paper-demo" "${baseline[@]:3}")
        alternative "the paper's lock-step" "$interval"
        candidate=("$DEMO" --mode lockstep "${baseline[@]:3}")
        alternative "mode lockstep" "$interval"
        candidate=("$DEMO" --mode dynamic "${baseline[@]:3}")
        alternative "cutting at the next queued event" "$interval"
        candidate=("${coupled[@]}")
        alternative "quantum 0" "$interval"
    done
    [ "$(cat ./*.points 2>/dev/null | wc -l)" != 20 ] || draw_alternatives
}

# The README's plot.
draw_alternatives() {
    gnuplot --default-settings >"$BUILD/wall.svg" <<'END'
set terminal svg size 760,400 font 'sans,14' background 'white' noenhanced
set title 'The demo platform with random interrupts and a quantum of 10 us'
set xlabel 'interrupts per simulated second'
set ylabel 'wall time relative to plain'
set logscale x
set xrange [0.8:1250]
set yrange [0:*]
set grid
set key outside right top
plot 'quantum 0.points' title 'coupled (quantum 0)' with linespoints lw 2 pt 5 lc rgb '#555555', \
     "the paper's lock-step.points" title "the paper's lock-step" with linespoints lw 2 pt 9 lc rgb '#e69f00', \
     'specfork.points' title 'specfork (default)' with linespoints lw 4 pt 7 lc rgb '#0072b2', \
     'specfork.points' using 1:(1) title 'plain (inexact)' with lines lw 2 dt 2 lc rgb '#009e73'
END
    echo "Plot: $BUILD/wall.svg"
}

memory() {
    local drifting=("$BUILD/tests/programs/scribbler" 256 64 100 5000000 20000)
    section "Memory"
    workload C --arrivals poisson --interval 1ms
    figure "plain" - MiB 1024 3 "${baseline[@]}"
    figure "lockstep, an interrupt a second" - MiB 1024 3 "$DEMO" --mode lockstep --interval 1s
    figure "auto, 2 s" - MiB 1024 3 "${candidate[@]}" --time 2s
    figure "a 256 MiB guest whose written set drifts, plain" - MiB 1024 3 env SPECFORK_MODE=off "${drifting[@]}"
    figure "the same, checkpoint" - MiB 1024 3 env SPECFORK_MODE=checkpoint "${drifting[@]}"
    figure "auto, 20 s" flat MiB 1024 3 "${candidate[@]}" --time 20s
}

wrapped() {
    section "Wrapped simulators"
    workload SystemC --time 400ms --arrivals poisson --interval 1ms && on_one_core
    with SPECFORK_WATCH='top.*.irq' SPECFORK_FORECAST=queue
    compare "--watch, queue forecast on one core, every 1ms" 1.10
    workload SystemC --time 200ms --interval 1ms --timers 2
    candidate=("$BUILD/specfork" profile -- "${baseline[@]}")
    coupled=()
    compare "specfork profile" 1.5
    baseline=("$BUILD/demo/examples/unicorn-plain" 500000000)
    candidate=("$BUILD/demo/examples/unicorn-linked" 500000000)
    coupled=(env SPECFORK_MODE=coupled "${candidate[@]}")
    compare "Unicorn, linked" 1.10
    candidate=("$BUILD/specfork" run --quiet --slice machine_run:2 --event machine_interrupt:2 -- "${baseline[@]}")
    compare "Unicorn, preloaded" 1.10
}

# idiom NAME MICROSECONDS QUANTUM_OF_BASELINE TARGET
idiom() {
    baseline=("$BUILD/tests/wrapped/idioms" "$1" "$3" "$2")
    candidate=("${WRAP[@]}" -- "${baseline[0]}" "$1" 10000 "$2")
    coupled=("${baseline[0]}" "$1" 0 "$2")
    compare "${1#_}" "$4"
}

idioms() {
    local name
    section "SystemC idioms against plain"
    idiom pulse 1000000 10000 1.25
    idiom one_shot 1000000 10000 1.25
    section "SystemC idioms against unwrapped coupled"
    for name in restored_quantum poller clock _copied_late _busy_timer _busy_cpu; do
        idiom "$name" 100000 0 1.2
    done
}

# prediction NAME COMMAND...: fits three quanta, and gives the worst error at five others.
prediction() {
    local worst
    wanted "$1" || return 0
    "$BUILD/specfork" sweep --mode off --repeats $((2 * PAIRS)) --output "$1.csv" \
        --grid quantum=100ns,200ns,500ns,1us,3us,10us,30us,100us -- "${@:2}" --quantum '{quantum}' >/dev/null 2>&1
    grep -E '^(quantum|100ns|1us|10us),' "$1.csv" >three.csv
    "$BUILD/specfork" tune --json --from three.csv >three.json
    "$BUILD/specfork" tune --json --from "$1.csv" >all.json
    worst=$(awk -F'[":, ]+' '
        FILENAME == "three.json" { fit[$2] = $3; next }
        $2 == "quantum_ns" { predicted = fit["ideal_wall_s"] * (1 + fit["sync_overhead_ns"] / $3) }
        $2 == "wall_s" && (predicted / $3 - 1) ^ 2 > worst { worst = (predicted / $3 - 1) ^ 2 }
        END { printf "%.1f", 100 * sqrt(worst) }' three.json all.json)
    printf '%-50s %7s %-27s %7s\n' "$1" "$worst" % 10
}

tuning() {
    section "Worst prediction of specfork tune"
    prediction "C platform" "$DEMO" --mode plain --time 400ms
    prediction "SystemC platform" "${WRAP[@]}" -- "$SYSTEMC" --time 100ms
}

# quick PLATFORM TIME: its status shows that its two runs agree.
quick() {
    local interrupts flags=(verify --quick --ignore '^wall time')
    section "$1 platform, verify --quick"
    for interrupts in periodic:100ms periodic:1ms poisson:100ms poisson:10ms poisson:1ms; do
        workload "$1" --time "$2" --arrivals "${interrupts%:*}" --interval "${interrupts#*:}"
        [ "$1" = C ] || candidate=("${baseline[@]}")
        candidate=("$BUILD/specfork" "${flags[@]}" -- "${candidate[@]}")
        coupled=()
        compare "${interrupts/:/, }" 1.5
    done
}

demonstrations() {
    section "Relevance and sampling"
    baseline=("$DEMO" --mode dynamic --time 500ms --cores 4 --timers 16)
    candidate=("$DEMO" --mode auto "${baseline[@]:3}")
    coupled=("$DEMO" --mode coupled "${baseline[@]:3}")
    compare "busy platform, 4 cores, against dynamic" 0.5
    baseline=("$DEMO" sample --warming)
    candidate=("$DEMO" sample)
    coupled=()
    compare "a sampled run against warming alone" 1.2
}

cores() {
    local sharing platform
    section "Two cores that share memory, 100 us quantum"
    for sharing in 10ms 1ms; do
        platform=(--cores 2 --sharing "$sharing" --quantum 100us)
        workload C "${platform[@]}"
        coupled=("${baseline[@]}" --quantum 0)
        compare "sharing $sharing, one thread" -
        candidate+=(--threads 2)
        compare "sharing $sharing, two threads" "$([ "$sharing" = 10ms ] && echo 0.70 || echo -)"
    done
    workload C --cores 2 --sharing 10ms --quantum 100us
    candidate=("${baseline[@]}" --threads 2)
    coupled=()
    compare "plain on two threads, which is inexact" -
}

accelerator() {
    local flags sync arguments
    section "The JPEG decoder, against lazy"
    for flags in "--pictures 96" "--pictures 400 --filter 0" "--pictures 8"; do
        read -ra arguments <<<"$flags"
        baseline=("$DEMO" accel "${arguments[@]}" --sync lazy)
        for sync in exact hybrid eager; do
            candidate=("$DEMO" accel "${arguments[@]}" --sync "$sync")
            coupled=()
            [ "$sync" != exact ] || coupled=("$DEMO" accel "${arguments[@]}" --sync eager)
            compare "$flags, $sync" "$([ "$sync" = exact ] && echo 1.10 || echo -)"
        done
    done
}

host
guards C 5s
guards SystemC 1200ms
files
automatic C 5s 5s
automatic SystemC 800ms 2s
scheduler
cores
accelerator
storms C 600ms
storms SystemC 50ms
alternatives
memory
wrapped
idioms
quick C 5s
quick SystemC 800ms
tuning
demonstrations
native_programs
native_cores
native_interrupts
native_album
exit "$inexact"
