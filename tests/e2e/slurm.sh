#!/bin/bash
# specfork sweep --slurm, against a one-node Slurm on loopback that this test starts and ends.
# shellcheck source=tests/support/wrapping.sh
. "$SOURCE/tests/support/wrapping.sh"

PATH=$PATH:/usr/sbin
PORT=${SLURM_TEST_PORT:-16817}

start_cluster() {
    local host user
    need slurmctld
    need munged
    host=$(hostname -s)
    user=$(id -un)
    mkdir state spool
    head -c 128 /dev/urandom >munge.key
    chmod 600 munge.key
    cat >slurm.conf <<END
ClusterName=test
SlurmctldHost=$host(127.0.0.1)
SlurmctldPort=$PORT
SlurmdPort=$((PORT + 1))
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=$user
SlurmdUser=$user
AuthInfo=socket=$PWD/munge.socket
StateSaveLocation=$PWD/state
SlurmdSpoolDir=$PWD/spool
SlurmctldPidFile=$PWD/slurmctld.pid
SlurmdPidFile=$PWD/slurmd.pid
ProctrackType=proctrack/linuxproc
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SlurmdParameters=config_overrides
SchedulerParameters=batch_sched_delay=0
NodeName=$host NodeAddr=127.0.0.1 CPUs=2
PartitionName=all Nodes=ALL Default=YES
END
    export SLURM_CONF=$PWD/slurm.conf
    trap 'kill $(jobs -p); wait' EXIT
    timeout 600 munged --foreground --force --key-file=munge.key --socket="$PWD/munge.socket" \
        --pid-file=munged.pid --seed-file=munged.seed >munged.log 2>&1 &
    for _ in $(seq 100); do [ -S munge.socket ] || sleep 0.1; done
    timeout 600 slurmctld -D >slurmctld.log 2>&1 &
    timeout 600 slurmd -D >slurmd.log 2>&1 &
    for _ in $(seq 60); do
        [ "$(sinfo -h -o %T 2>/dev/null)" != idle ] || return 0
        sleep 0.5
    done
    fail "Slurm did not come up: $(tail slurmctld.log slurmd.log)"
}

test_a_job_array_gives_the_same_csv_and_resumes() {
    start_cluster
    local sweep=(--grid 'every=10,50,0; touch owned' --mode lockstep --pick 'last=seen at ([0-9]+)' --jobs 2)
    local command=(sh -c 'echo >>"ran$SLURM_ARRAY_JOB_ID"; [ "$1" -gt 0 ] && exec "$0" 100 "$1"' "$BUILD/tests/programs/ticker" '{every}')
    expect_status 0 "$SPECFORK" sweep "${sweep[@]}" --output here.csv --repeats 2 -- "${command[@]}"
    expect_status 0 "$SPECFORK" sweep "${sweep[@]}" --output there.csv --slurm -- "${command[@]}"
    expect_status 0 "$SPECFORK" sweep "${sweep[@]}" --output there.csv --slurm --repeats 2 -- "${command[@]}"
    expect_same <(cut -d, -f1-3,6- here.csv) <(cut -d, -f1-3,6- there.csv)
    [ "$(cat ran[0-9]* | wc -l)" = 7 ] # the value that fails is tried again
    [ ! -e owned ]
    [ ! -e there.csv.parts ]
}

run_tests
