# shellcheck shell=bash
# Completion for ddec. The flags come from --help, and parameters from the model itself.

_ddec_parameters() {
    local word
    for word in "${COMP_WORDS[@]:1}"; do
        if [[ $word == *.dde && -f $word ]]; then
            sed -n 's/#.*//; s/^[[:space:]]*param[[:space:]]//p' "$word" | tr ',' '\n' |
                sed -n 's/^[[:space:]]*\([[:alnum:]_]*\)[[:space:]]*=.*/\1/p'
            return
        fi
    done
}

_ddec() {
    local current=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]} words
    case $previous in
    --hopf | --branch | --chart | --sweep | --set)
        compopt -o nospace 2>/dev/null
        words=$(_ddec_parameters)
        ;;
    --emit) words='c latex dde' ;;
    -o | --output | --plot | --report)
        compopt -o filenames 2>/dev/null
        mapfile -t COMPREPLY < <(compgen -f -- "$current")
        return
        ;;
    *)
        if [[ $current != -* ]]; then
            compopt -o filenames 2>/dev/null
            mapfile -t COMPREPLY < <(compgen -o plusdirs -f -X '!*.[do]de' -- "$current")
            return
        fi
        words=$("$1" --help | sed -n 's/^  \(--[a-z-]*\).*/\1/p')
        ;;
    esac
    mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
}

complete -F _ddec ddec
