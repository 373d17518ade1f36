#!/bin/sh
# usage: graphs.sh PROGRAM FOLDER svg|png|pdf
# For each of the five systems: MTSF, availability and profit against the failure rate, as a family
# of curves over the repair rate and over the paper's own parameter; and against the repair rate
# where the paper has that.
set -eu

program=$1 folder=$2 format=$3
db=$folder/sojourn.db
mkdir -p "$folder"

# usage: draw STUDY X BY WHERE
draw() {
    for y in mtsf availability profit; do
        "$program" plot "$1" --db "$db" --x "$2" --y "$y" --by "$3" --where "$4" \
            -o "$folder/$1-$y-$2-by-$3.$format"
    done
}

# usage: paper STUDY PARAMETER USUAL_VALUE
paper() {
    "$program" run "studies/$1.study" --db "$db" --quiet
    draw "$1" failure_rate repair_rate "$2 = $3"
    draw "$1" failure_rate "$2" 'repair_rate = 2'
}

paper two_of_three p_repairable 0.7
paper two_parallel p_repairable 0.7
paper duplicate_standby p_repairable 0.7
paper expert_standby p_unaided 0.7
paper triple_priority repair_shape 1
draw expert_standby repair_rate p_unaided 'failure_rate = 0.1'
draw triple_priority repair_rate repair_shape 'failure_rate = 0.1'
echo "The graphs are in $folder, named STUDY-Y-X-by-SERIES.$format."
