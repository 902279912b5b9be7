# Counts checks and tests for .ci/run.
export DOTNET_NOLOGO=1 DOTNET_CLI_TELEMETRY_OPTOUT=1 DOTNET_CLI_UI_LANGUAGE=en
passed=0 failed=0 skipped=0
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# check NAME COMMAND...: one check, whose output is shown only if it fails.
check() {
  local name=$1 start=$SECONDS
  shift
  if "$@" >"$scratch/log" 2>&1 </dev/null; then
    passed=$((passed + 1))
    echo "ok    $name ($((SECONDS - start)) s)"
  else
    failed=$((failed + 1))
    echo "FAIL  $name"
    tail -n 40 "$scratch/log"
  fi
}

# tests COMMAND...: a run of dotnet test, each of whose tests counts. A crash, or a run of no tests, is a failure.
tests() {
  echo "$*"
  "$@" 2>&1 | tee "$scratch/log"
  local status=${PIPESTATUS[0]} bad good left
  read -r bad good left < <(awk -F '[:,]' '/^(Passed|Failed)! +- Failed:/ { f += $2; p += $4; s += $6 } END { print f + 0, p + 0, s + 0 }' "$scratch/log")
  if ((bad == 0 && (status != 0 || good == 0))); then bad=1; fi
  passed=$((passed + good)) failed=$((failed + bad)) skipped=$((skipped + left))
}

summary() {
  echo "$passed passed, $failed failed$( ((skipped == 0)) || echo ", $skipped skipped")"
  ((failed == 0))
}
