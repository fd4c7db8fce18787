# shellcheck shell=bash
# Helpers for the scripts that run a storage system over the drop-in. Source common.sh first.

# Makes the folder $work, with the drop-in installed in $ours and the meter built. When the script ends,
# every daemon is stopped and the folder is removed.
prepare_cluster() {
    work=$(mktemp -d)
    declare -gA daemons=()
    trap 'tidy_cluster $?' EXIT
    make --silent install PREFIX="$work/prefix"
    # shellcheck disable=SC2034
    ours=$work/prefix/lib/shardweave-isal
    cc -O2 -shared -fPIC -Wall -Wextra -Werror ffi/isal/tests/meter.c -o "$work/meter.so"
    mkdir "$work/logs"
}

tidy_cluster() {
    [ "$1" = 0 ] || tail -n 8 "$work"/logs/* >&2 || true
    [ ${#daemons[@]} = 0 ] || kill -KILL "${daemons[@]}" 2>/dev/null || true
    wait 2>/dev/null
    rm -rf "$work"
}

# Usage: start NAME COMMAND...
start() {
    "${@:2}" >>"$work/logs/$1" 2>&1 </dev/null &
    daemons[$1]=$!
}

# Usage: stop NAME...
stop() {
    local name
    for name in "$@"; do kill "${daemons[$name]}"; done
    for name in "$@"; do
        wait "${daemons[$name]}" || true
        unset "daemons[$name]"
    done
}

# Runs a command until it succeeds, for up to two minutes.
await() {
    local deadline=$((SECONDS + 120))
    until "$@" >/dev/null 2>&1; do
        [ $SECONDS -lt $deadline ] || { echo "timed out: $*" >&2 && return 1; }
        sleep 0.3
    done
}

free_port() {
    /usr/bin/python3 -c 'import socket; s = socket.socket(); s.bind(("127.0.0.1", 0)); print(s.getsockname()[1])'
}

# Usage: expect_coding STEP LIBRARY
# Fails unless there has been coding since the last call, and all of it in a library whose path has that
# text. Prints the median speed of those calls.
expect_coding() {
    local calls=$work/calls
    [ -s "$calls" ] || { echo "$1: nothing was coded" >&2 && return 1; }
    ! grep -m 1 -vF "$2" "$calls" >&2 || { echo "$1: that is not $2" >&2 && return 1; }
    awk '{ print $(NF - 1) / $NF }' "$calls" | sort -g | awk -v step="$1" -v library="$(head -n 1 "$calls" | sed 's/ [0-9]* [0-9]*$//')" '
        { speeds[NR] = $1 }
        END { sub(/.*\/lib\//, "", library); printf "ok: %-34s %6.1f GB/s in %5d calls of %s\n", step, speeds[int((NR + 1) / 2)], NR, library }'
    rm "$calls"
}

# Prints the variables that have a process's coding metered.
metered() {
    printf '%s\n' "LD_AUDIT=$work/meter.so" "METER_LOG=$work/calls"
}
