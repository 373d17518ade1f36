# Bash completion for sojourn. Commands, options, models and views come from the program itself.

_sojourn_words() {
    local word
    while IFS= read -r word; do
        [[ -n $word && $word == "$current"* ]] && COMPREPLY+=("$word")
    done
    return 0
}

# usage: _sojourn_files [ENDING...]
_sojourn_files() {
    local ending
    compopt -o filenames 2>/dev/null
    mapfile -t -O "${#COMPREPLY[@]}" COMPREPLY < <(
        compgen -d -- "$current"
        for ending in "${@-}"; do compgen -f -X "!*$ending" -- "$current"; done
    )
}

# Prints the first column of what a command gives as CSV.
_sojourn_column() {
    "$program" "$@" --format csv 2>/dev/null | sed '1d; s/,.*//'
}

# Completes the value of an option, or an operand, by its name in the help.
_sojourn_value() {
    case $1 in
    FORMAT) _sojourn_words <<<$'table\ncsv\njson' ;;
    MARK) _sojourn_words <<<$'point\ncomma' ;;
    STUDY*) _sojourn_files .study ;;
    MODEL*)
        _sojourn_words < <(_sojourn_column models)
        if [[ $1 == *STUDY* ]]; then _sojourn_files .model .study; else _sojourn_files .model; fi
        ;;
    NAME*) _sojourn_words < <(_sojourn_column list --db "$database") ;;
    *VIEW*)
        _sojourn_words < <(_sojourn_column query --db "$database" \
            "SELECT name FROM sqlite_master WHERE type = 'view'")
        ;;
    FILE*) _sojourn_files ;;
    esac
}

_sojourn() {
    local program=${1/#\~\//$HOME/} current=$2 previous=$3 command=${COMP_WORDS[1]}
    local database=sojourn.db help value i
    COMPREPLY=()
    if ((COMP_CWORD == 1)) || [[ $command == help ]]; then
        _sojourn_words < <("$program" --help | sed -n '/^commands:/,/^$/s/^  \([a-z]*\) .*/\1/p')
        _sojourn_words <<<$'--help\n--version'
        return
    fi
    # Bash splits --db=FILE into three words.
    [[ $previous == = ]] && previous=${COMP_WORDS[COMP_CWORD - 2]}
    for ((i = 2; i < ${#COMP_WORDS[@]}; i++)); do
        [[ ${COMP_WORDS[i]} == --db ]] || continue
        database=${COMP_WORDS[i + 1]-}
        [[ $database == = ]] && database=${COMP_WORDS[i + 2]-}
    done
    help=$("$program" "$command" --help 2>/dev/null) || return 0
    [[ $previous =~ ^-[-a-z]+$ ]] &&
        value=$(sed -nE "s/^  (-., )?$previous(, --[a-z]+)? ([A-Z][^ ]*).*/\3/p" <<<"$help")
    if [[ -n ${value-} ]]; then
        [[ $value == NAME ]] || _sojourn_value "$value"
    elif [[ $current == -* ]]; then
        _sojourn_words < <(sed -nE 's/^  (-., )?(--[-a-z]+).*/\2/p' <<<"$help" && echo --help)
    elif [[ $command == models ]]; then
        _sojourn_words < <(_sojourn_column models)
    else
        _sojourn_value "$(sed -n "s/^usage: sojourn $command //p" <<<"$help")"
    fi
}

complete -F _sojourn sojourn
