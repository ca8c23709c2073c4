#!/usr/bin/env bash
# Times one analysis on one one-thread silo and on two, with Azurite as the storage.
#
#   FASIM=path/to/fasim benchmarks/cluster-scaling.sh [N [P]]
#
# The time is the whole command's, from upload to fetched results. Run it on an idle machine.
set -euo pipefail

read -r -a fasim <<<"${FASIM:-fasim}"
deploy=$(cd "$(dirname "$0")/../deploy" && pwd)
work=$(mktemp -d)
cluster=
trap '[[ -z $cluster ]] || kill "$cluster"; wait; rm -rf "$work"' EXIT

"${fasim[@]}" generate "$work/table.parquet" --n "${1:-300}" --p "${2:-8000}" >/dev/null
seconds=()
for silos in 1 2; do
  : >"$work/log"
  CLUSTER=bench "$deploy/local-cluster.sh" "$silos" "$work/cluster-$silos" --threads 1 >>"$work/log" &
  cluster=$!
  until grep -q '^ready' "$work/log"; do
    kill -0 "$cluster"
    sleep 0.2
  done

  # shellcheck source=/dev/null
  . "$work/cluster-$silos/env"
  TIMEFORMAT=%R
  seconds+=("$({ time "${fasim[@]}" analyze "$work/table.parquet" --target y --cluster bench --out "$work/out-$silos" --quiet 2>&3; } 3>&2 2>&1)")
  echo "silos: $silos; seconds: ${seconds[-1]}; $(uptime | grep -o 'load.*')"
  kill "$cluster"
  wait "$cluster"
  cluster=
done

cmp "$work/out-1/result.json" "$work/out-2/result.json"
awk -v one="${seconds[0]}" -v two="${seconds[1]}" 'BEGIN { printf "two silos are %.2f times as fast as one, with the same result.json\n", one / two }'
