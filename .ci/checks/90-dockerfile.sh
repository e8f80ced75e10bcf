#!/usr/bin/env bash
# Checks the Dockerfile with no container engine, on just the files that it copies: they are all that the compiler
# read, and its health check passes. With --build, which compiles the crate again, its build steps are run on them too.
set -euo pipefail
project=$PWD
stage=$(mktemp -d)
instructions() { sed -e ':join' -e '/\\$/{N;s/\\\n//;b join' -e '}' "$project/Dockerfile"; }

# The dependencies are compiled already.
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$project/target}
cd "$stage"
while read -r instruction arguments; do
  read -ra paths <<<"$arguments"
  if [[ $instruction == COPY ]]; then
    for source in "${paths[@]::${#paths[@]}-1}"; do cp -a "$project/$source" "${paths[-1]}"; done
  elif [[ $instruction == RUN && ${1:-} == --build ]]; then
    bash -c "$arguments" </dev/null
  fi
done < <(instructions | awk '/^FROM/ {stage++} stage == 1')

if [[ ${1:-} == --build ]]; then
  ROTORLOSS_BIN=$stage/$(instructions | sed -n 's|^COPY --from=build /build/\([^ ]*\).*|\1|p')
else
  cargo metadata --no-deps --format-version 1 >/dev/null
  # Only the library's own listing names an rlib. The others are of its tests, which read more files.
  mapfile -t listings < <(grep -l 'librotorloss-.*\.rlib:' "$CARGO_TARGET_DIR"/release/build/rotorloss/*/out/rotorloss-*.d | xargs -d '\n' ls -t)
  sources=$(sed -n "s|^$project/||; /^[^/#].*:\$/s/:\$//p" "${listings[0]}")
  [[ $sources == *src/lib.rs* ]]
  for source in $sources; do
    [[ -e $source ]] || { echo "the Dockerfile does not copy $source" >&2; exit 1; }
  done
fi

source "$project/.ci/lib.sh"
start_service
bash -c "$(instructions | sed -n 's/^HEALTHCHECK.* CMD //p' | sed "s|http://127.0.0.1:8080|$URL|")"
echo
rm -rf "$stage"
