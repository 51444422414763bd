# Bash completion for specfork. Commands and flags come from its --help.

_specfork_flags() {
    "${COMP_WORDS[0]}" help "$1" | grep -oE -- '^  --[a-z][a-z-]*'
    case $1 in sweep | tune) _specfork_flags run | grep -vE -- '--(quiet|timeline)$' ;; esac
}

_specfork() {
    local current=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]} words='' i
    for ((i = 2; i < COMP_CWORD; i++)); do
        if [ "${COMP_WORDS[i]}" = -- ]; then
            ! declare -F _command_offset >/dev/null || _command_offset $((i + 1))
            return
        fi
    done
    if [ "$COMP_CWORD" = 1 ]; then
        words="--help --version $("${COMP_WORDS[0]}" --help | sed -n 's/^  \([a-z][a-z]*\)  .*/\1/p')"
    elif [ "$previous" = --mode ]; then
        words='auto lockstep naive checkpoint coupled off'
    elif [ "$previous" = --forecast ]; then
        words='auto none periodic scout run-on queue'
    elif [ "$previous" = --ties ]; then
        words='kernel fixed'
    elif [ "$previous" = --dmi ]; then
        words='allow deny'
    elif [ "$previous" = --policy ] && [[ $current != */* ]]; then
        words='fair fifo'
    elif [[ $current == -* ]]; then
        words="--help $(_specfork_flags "${COMP_WORDS[1]}")"
    fi
    mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
}

complete -o default -F _specfork specfork
