#!/bin/bash
# specfork sweep and specfork tune.
# shellcheck source=tests/support/wrapping.sh
. "$SOURCE/tests/support/wrapping.sh"

TICKER=$BUILD/tests/programs/ticker

# T = 2 s * (1 + 400 ns / q), and simulated time is 1 s * (1 + q / 1 ms).
write_runs() {
    printf 'quantum_ns,wall_s,sim_time_s\n100,10,1.0001\n1000,2.8,1.001\n10000,2.08,1.01\n100000,2.008,1.1\n' >runs.csv
}

test_a_grid_with_repeats_counters_and_picks() {
    expect_status 0 "$SPECFORK" sweep --grid every=10,50 --grid mode=off,lockstep --repeats 2 --jobs 3 \
        --pick 'last=seen at ([0-9]+)' -- "$TICKER" 100 '{every}'
    cut -d, -f1,2,4,7,9-11,14 sweep.csv | head -5 >columns
    expect_same columns - <<END
every,mode,repeat,status,events,rollbacks,missed,last
10,off,1,0,10,0,10,910
10,lockstep,1,0,10,10,0,906
50,off,1,0,2,0,2,510
50,lockstep,1,0,2,2,0,506
END
    [ "$(wc -l <sweep.csv)" = 9 ]
}

test_values_stay_text() {
    expect_status 0 "$SPECFORK" sweep --grid 'word=$(touch owned); "x",=1+1' --grid quantum=1.5us \
        --pick 'said=.+' -- echo '{word}' '{quantum_ns}' '${kept}'
    [ ! -e owned ]
    expect_text ',"$(touch owned); ""x"" 1500 ${kept}",' sweep.csv
    expect_text "'=1+1,1.5us,1500," sweep.csv
}

test_a_failed_run_is_a_row() {
    expect_status 0 "$SPECFORK" sweep --grid 'what=exit 3,kill -9 $$,true' --timeout 100 -- sh -c '{what}'
    [ "$(cut -d, -f6 sweep.csv | xargs)" = "status 3 137 0" ]
    expect_text "2 runs failed" err
    expect_status 1 "$SPECFORK" sweep --output slow.csv --grid n=1,2 --timeout 0.2 -- sh -c 'sleep 100{n} & wait'
    [ "$(cut -d, -f6 slow.csv | xargs)" = "status timeout timeout" ]
    expect_status 1 "$SPECFORK" sweep --output absent.csv -- ./absent '{quantum}'
    [ "$(grep -c ',127,' absent.csv)" = 4 ]
}

test_an_interrupted_sweep_resumes() {
    local sweep=("$SPECFORK" sweep --grid 'n=1,2,3,4' -- sh -c
        'echo {n} >>ran; if [ {n} = 3 ] && mkdir once; then kill -TERM $PPID; sleep 100; fi')
    expect_status 143 "${sweep[@]}"
    expect_text "2 runs have no row" err
    printf '4,,1,0.00' >>sweep.csv
    expect_status 0 "${sweep[@]}"
    [ "$(xargs <ran)" = "1 2 3 3 4" ]
    [ "$(cut -d, -f1,6 sweep.csv | xargs)" = "n,status 1,0 2,0 3,0 4,0" ]

    cp sweep.csv before
    refused "has rows of another command" sweep --grid n=1,2 -- echo '{n}'
    refused "has other columns" sweep --grid m=1 -- echo '{m}'
    expect_same before sweep.csv
}

test_a_resumed_sweep_repeats_what_failed() {
    local sweep=("$SPECFORK" sweep --grid 'n=1,2,3' -- sh -c 'echo {n} >>ran; [ -e mended{n} ]')
    expect_status 1 "${sweep[@]}"
    expect_text "every run failed" err
    touch mended2
    expect_status 0 "${sweep[@]}"
    touch mended1 mended3
    expect_status 0 "${sweep[@]}"
    expect_text "2 more had failed, and are repeated" err
    [ "$(xargs <ran)" = "1 2 3 1 2 3 1 3" ]
    [ "$(cut -d, -f1,6 sweep.csv | xargs)" = "n,status 1,0 2,0 3,0" ]
}

test_bad_grids_are_refused() {
    refused "{seed} has no values" sweep -- echo '{seed}'
    refused "the command has no {n}" sweep --grid n=1 -- echo
    refused "'fast' is not a quantum" sweep --grid quantum=fast -- echo '{quantum}'
    refused "there is a column status already" sweep --pick status=x -- echo
    refused "not a value of --jobs" sweep --jobs 0 -- echo
    [ ! -e sweep.csv ]
}

test_tune_recovers_the_constants() {
    write_runs
    expect_status 0 "$SPECFORK" tune --from runs.csv --max-error 0.5% --json
    expect_field sync_overhead_ns = 400.0 out
    expect_field recommended_quantum_ns = 7600.0 out
    expect_field largest_accurate_quantum_ns = 5000.0 out
    expect_field fits = true out
    need gnuplot
    expect_status 0 "$SPECFORK" tune --from runs.csv --plot '|touch owned `x`.svg'
    expect_text "95% of the top speed: 7600 ns" out
    expect_text "recommended: 7600 ns" '|touch owned `x`.svg'
    expect_text "</svg>" '|touch owned `x`.svg'
}

test_numbers_as_people_type_them() {
    expect_status 0 "$SPECFORK" sweep --grid quantum=1e3ns,10US,1e9 --repeats 1e0 --timeout 100S --lead 1,5MS -- true '{quantum}'
    [ "$(cut -d, -f2 sweep.csv | xargs)" = "quantum_ns 1000 10000 1000000000" ]
    expect_status 0 "$SPECFORK" sweep --output comma.csv --grid quantum=1,5ms -- true '{quantum}'
    expect_text "two quanta, 1ns and 5ms; for one, write 1.5ms" err
    refused "may separate thousands" run --lead 1,500ms -- true
    refused "use a point for decimals" sweep --timeout 1,5 -- true
    printf '%s\n' 'quantum_ns;wall_s;status' '100;10;0.0' '1000;2,8;0,00E+00' '10000;2,08;OK' '500;9;0,1' >runs.csv
    expect_status 0 "$SPECFORK" tune --from runs.csv --json
    expect_field sync_overhead_ns = 400.0 out
    expect_text "1 failed runs" err
}

test_tune_compares_runs_within_their_round() {
    # The host is at half speed from the second run of round 2 on.
    printf '%s\n' quantum_ns,repeat,wall_s 100,1,5 400,1,2 4000,1,1.1 100,2,5 400,2,4 4000,2,2.2 \
        100,3,10 400,3,4 4000,3,2.2 >runs.csv
    expect_status 0 "$SPECFORK" tune --from runs.csv --json
    expect_field sync_overhead_ns = 400.0 out
}

test_tune_reads_a_csv_however_it_was_saved() {
    write_runs
    "$SPECFORK" tune --from runs.csv --json >expected
    { printf '\xef\xbb\xbf' && cat runs.csv; } >bom.csv
    sed 's/$/\r/' runs.csv | iconv -t UTF-16 >utf16.csv
    tr , '\t' <runs.csv | tr '\n' '\r' >mac.csv
    { printf 'Runs of May;;\n\n' && tr ',.a-z' ';,A-Z' <runs.csv | sed 's/^100000/100.000/; 3i;;'; } >german.csv
    sed 's/[^,]*/"&"/g; s/"100000"/"100,000"/' runs.csv >quoted.csv
    for file in bom utf16 mac german quoted; do
        expect_status 0 "$SPECFORK" tune --from "$file.csv" --json
        expect_same expected out
    done
}

test_tune_names_what_is_wrong_with_a_csv() {
    wrong() {
        printf '%b' "$1" >runs.csv
        refused "$2" tune --from runs.csv
    }
    wrong 'quantum,seconds\n1,2\n' "no header line with the column wall_s"
    wrong 'quantum,wall_s\n1,2\n' "has no column quantum_ns"
    wrong 'quantum_ns,wall_s\n100,2\n1us,1\n' "runs.csv:3: '1us' in the column quantum_ns is not a number"
    wrong 'quantum_ns,wall_s\n100,2,5\n' "runs.csv:2: the row has more cells"
    wrong 'quantum_ns;wall_s\n1.000;2\n' "may have a decimal mark or a separator"
    wrong 'quantum_ns,wall_s\n100,2\n' "too few runs"
}

test_tune_says_when_the_data_do_not_fit() {
    printf 'quantum_ns,wall_s\n100,1\n1000,2\n10000,3\n' >rising.csv
    expect_status 0 "$SPECFORK" tune --from rising.csv --json
    expect_field fits = false out
    expect_field recommended_quantum_ns = null out
    printf 'quantum_ns,wall_s\n100,9\n1000,2\n10000,1\n100000,3\n' >bent.csv
    expect_status 0 "$SPECFORK" tune --from bent.csv
    expect_text "The data do not fit" out
}

test_tune_weighs_speculation_against_coupling() {
    printf 'quantum_ns,wall_s,mode\n100,10,off\n1000,2.8,off\n1000,3.8,auto\n1000,%s,coupled\n' 50 >runs.csv
    expect_status 0 "$SPECFORK" tune --from runs.csv --json
    expect_field event_cost_s = 1.0 out
    expect_field pays_off = true out
    sed -i 's/,50,/,3,/' runs.csv
    expect_status 0 "$SPECFORK" tune --from runs.csv --json
    expect_field pays_off = false out
}

test_tune_makes_its_own_runs() {
    [ -x "$BUILD/specfork-demo" ] || skip "no demo"
    expect_status 0 "$SPECFORK" tune --json -- "$BUILD/specfork-demo" --time 10ms --interval 1ms --quantum '{quantum}'
    [ "$(field quantum_ns out | xargs)" = "100.0 1000.0 10000.0" ]
    expect_field coupled_wall_s != null out
    refused "tune needs {quantum}" tune -- true
}

run_tests
