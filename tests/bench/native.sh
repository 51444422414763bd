# shellcheck shell=bash
# The part of bench.sh for `specfork native`.

# estimate NAME CORES: the virtual, wall and processor time of `candidate` against the real times of `baseline`.
estimate() {
    local i virtual range wall cpu
    wanted "$1" || return 0
    for ((i = 0; i < PAIRS; i++)); do
        ((i % 2)) || timed baseline "${baseline[@]}"
        timed candidate "$BUILD/specfork" native --cores "$2" --report native.json -- "${candidate[@]}"
        ((i % 2 == 0)) || timed baseline "${baseline[@]}"
        cmp -s baseline.out candidate.out || { echo "$1: the outputs differ" >&2 && return 1; }
        { cat baseline.time candidate.time && jq .virtual_s native.json; } | xargs | awk '{ print $7 / $1, $4 / $1, $5 / $2 }'
    done >ratios
    read -r virtual range < <(median 1 <ratios)
    read -r wall _ < <(median 2 <ratios)
    read -r cpu _ < <(median 3 <ratios)
    printf '%-50s %6sx %11s %6sx %6sx\n' "$1" "$virtual" "$range" "$wall" "$cpu"
}

# as_it_is NAME COMMAND...: on as many virtual cores as there are real ones.
as_it_is() {
    baseline=("${@:2}")
    candidate=("${@:2}")
    estimate "$1" "$(nproc)"
}

native_programs() {
    local threads
    section "Native programs against their real runs" "virtual range wall cpu"
    { tar -C /usr -c include 2>/dev/null || true; } | head -c 32M >headers
    head -c 6M headers >some-headers
    for threads in 1 2; do
        as_it_is "xz, $threads" xz -c -T "$threads" --block-size=1MiB some-headers
        as_it_is "pigz, $threads" pigz -c -p "$threads" headers
        as_it_is "OpenMP, $threads" env OMP_NUM_THREADS="$threads" "$BUILD/tests/bench/stencil" 1000 1000
    done
    as_it_is "a shell with 300 children" bash -c 'for i in {1..300}; do /bin/true; done'
    as_it_is "a pipe" sh -c 'cat headers | gzip -1 | cksum'
    as_it_is "only system calls" dd if=headers of=/dev/null bs=128
}

native_cores() {
    local rounds
    section "Native threads with barriers, against the real run" "virtual range wall cpu"
    for rounds in 20 200 2000; do
        candidate=("$BUILD/tests/bench/barriers" 8 "$rounds" $((200000000 / rounds)))
        baseline=("${candidate[0]}" 1 "${candidate[@]:2}")
        estimate "$rounds rounds, 8 on 8 cores against 1" 8
        as_it_is "$rounds rounds, 8 on the host's cores" "${candidate[@]}"
    done
    candidate=("$BUILD/tests/bench/barriers" 8 200 1000000 spin)
    baseline=("${candidate[0]}" 1 "${candidate[@]:2}")
    estimate "200 rounds that spin, 8 on 8 cores against 1" 8
}

native_interrupts() {
    local i
    section "Native interrupts: microseconds to a busy thread's handler" "median 90% 99% worst"
    wanted "a signal" || return 0
    for ((i = 0; i < PAIRS; i++)); do
        "$BUILD/specfork" native --quiet --device "$BUILD/tests/native/.libs/copier.so" -- "$BUILD/tests/native/devices" _lateness
    done | sort -g | awk '{ v[NR] = $1 } END { printf "%-50s %7s %11s %7s %7s\n", "a signal", v[int(NR / 2)], v[int(NR * 0.9)], v[int(NR * 0.99)], v[NR] }'
}

# album_time THREADS DECODERS FASTER_FILTER: the virtual milliseconds that it prints.
album_time() {
    local devices=()
    [ "$2" = 0 ] || devices=(--device "jpeg,count=$2")
    "$BUILD/specfork" native --quiet --cores 8 "${devices[@]}" -- "$BUILD/demo/album/album" -t "$1" -f "$3" |
        awk '{ print $(NF - 1) }'
}

native_album() {
    local i threads medians
    section "Native album: virtual milliseconds on 8 cores" "software decoders warp both"
    for threads in 1 2 4 8; do
        wanted "$threads threads" || continue
        for ((i = 0; i < PAIRS; i++)); do
            echo "$(album_time "$threads" 0 1) $(album_time "$threads" "$threads" 1)" \
                "$(album_time "$threads" 0 10) $(album_time "$threads" "$threads" 10)"
        done >milliseconds
        mapfile -t medians < <(for i in 1 2 3 4; do median "$i" <milliseconds | cut -d' ' -f1; done)
        printf '%-50s %7s %11s %7s %7s\n' "$threads threads" "${medians[@]}"
    done
}
