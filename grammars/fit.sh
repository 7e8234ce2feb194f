#!/bin/sh
# Counts the costs of the built-in grammars anew: grammars/fit.sh CORPUS [TRANSCRIBE]
set -eu

corpus=${1:?usage: grammars/fit.sh CORPUS [TRANSCRIBE]}
transcribe=${2:-target/release/transcribe}
draft=$(mktemp)
trap 'rm -f "$draft"' EXIT

# There are ten songs to each piano piece. Naming the pieces eight times evens that out.
set -- "$corpus"/lieder/*
for _ in 1 2 3 4 5 6 7 8; do
    set -- "$@" "$corpus"/train/scores/*
done

for grammar in "$(dirname "$0")"/*.vpa; do
    # Starting from no costs makes the result the same each time. The second run takes out most
    # of that flat start, which would leave rare rhythms too cheap.
    sed -E 's/ [0-9]+\.[0-9]+//g' "$grammar" | "$transcribe" train "$@" -g - -o "$draft"
    "$transcribe" train "$@" -g "$draft" -o "$grammar"
done
