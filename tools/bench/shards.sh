#!/bin/bash
# usage: shards.sh PROGRAM [SHARDS [MILLIONS_OF_POINTS]]
# Prints the processor time that a study takes whole, in shards and to merge, for docs/cluster.md.
set -euo pipefail

program=$(realpath "$1") shards=${2:-1000} millions=${3:-20}
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
cd "$folder"

run_shards() {
    for ((k = 1; k <= shards; k++)); do
        "$program" run s.study --jobs 1 --quiet --shard "$k/$shards" --db "part$k.db"
    done
}

# usage: timed LABEL COMMAND...
timed() {
    local TIMEFORMAT="$1: %U s user, %S s system, %R s elapsed"
    shift
    time "$@"
}

for keep in all 'best 100'; do
    cat >s.study <<END
study s
use two_of_three
vary failure_rate = 0.01 to 0.2 count $((10 * millions))
vary p_repairable = 0.01 to 1 count 100
vary repair_rate  = 0.5 to 8 count 1000
maximize profit
keep $keep
END
    echo "$millions million points, keep $keep"
    timed '  whole' "$program" run s.study --jobs 1 --quiet --db whole.db
    timed "  $shards shards" run_shards
    timed '  merge' "$program" merge part*.db --quiet --db merged.db
    du -m whole.db merged.db | sed 's/^/  MiB: /'
    rm ./*.db
done
