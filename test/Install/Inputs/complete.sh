#!/usr/bin/env bash
# Prints what the completion script in $1 offers for three command lines.
# shellcheck source=/dev/null
source "$1"

offer() {
  COMP_WORDS=("$@")
  COMP_CWORD=$(($# - 1))
  _pqmc
  echo "${COMPREPLY[*]}"
}

offer pqmc --bas
offer pqmc --basis = cl
offer pqmc ""
