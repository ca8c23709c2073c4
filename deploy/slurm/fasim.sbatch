#!/usr/bin/env bash
#SBATCH --job-name=fasim
#SBATCH --ntasks-per-node=1
#SBATCH --requeue
#
# Runs one fasim job on a cluster of its own, with a silo on each allocated node:
#
#   sbatch --nodes 4 --cpus-per-task 16 --mem 32G fasim.sbatch simulate --preset stress --out results
#
# Submit it from a folder that all nodes share. If it is stopped early, submit the same command there to resume.
# FASIM and REDIS_SERVER name the programs if they are not on the path. Redis must have been built with TLS.
set -euo pipefail
[[ $# -gt 0 && -n ${SLURM_JOB_ID:-} ]] || { echo "usage: sbatch [SLURM FLAGS] fasim.sbatch FASIM COMMAND..." >&2; exit 2; }

export FASIM=${FASIM:-fasim}
redis_server=${REDIS_SERVER:-redis-server}
for program in "$FASIM" "$redis_server" openssl; do
  command -v "$program" >/dev/null || { echo "error: $program is not on the path." >&2; exit 2; }
done

# The store belongs to the command, so that a later allocation finds its finished shards. The secrets belong to this allocation.
work=$PWD/.fasim-slurm/$(printf '%s\0' "$@" | sha256sum | cut -c1-16)
secrets=$work/allocation-$SLURM_JOB_ID
log=$PWD/fasim-silos-$SLURM_JOB_ID.log
export FASIM_STORE=$work/store FASIM_TLS_CERT=$secrets/node.crt FASIM_TLS_KEY=$secrets/node.key FASIM_TLS_CA=$secrets/ca.crt

# The address by which Slurm itself reaches this node. If that is a name, it may lead to the loopback on the node itself.
# Under PrivateData=nodes Slurm does not tell it, and the node's own name serves.
node_address() {
  local name address
  name=$(scontrol show node "$SLURMD_NODENAME" 2>/dev/null | sed -n 's/.*NodeAddr=\([^ ]*\).*/\1/p') || true
  name=${name:-$SLURMD_NODENAME}
  read -r address _ < <(getent ahostsv4 "$name") || true
  if [[ -z $address || ($address == 127.* && $address != "$name" && $SLURM_JOB_NUM_NODES -gt 1) ]]; then
    read -r address _ < <(hostname -I)
  fi
  echo "$address"
}

# Prints why a Slurm job may still be at work, or nothing if it is known not to be.
why_alive() {
  local state
  if ! state=$(squeue -h -j "$1" -o %T 2>&1); then
    [[ $state == *"Invalid job id"* ]] || echo "may be running the same command, and squeue cannot tell ($state). Try again later"
  elif [[ $state =~ RUNNING|SUSPENDED|STOPPED|CONFIGURING|COMPLETING|RESIZING|SIGNALING ]]; then
    echo "is running the same command"
  fi
}

# Two allocations with one store would delete each other's files. An allocation that was killed leaves its secrets behind.
claim_work() {
  local other why
  for other in "$work"/allocation-*; do
    if [[ -d $other && $other != "$secrets" && -n ${why:=$(why_alive "${other##*-}")} ]]; then
      echo "error: Slurm job ${other##*-} $why." >&2
      exit 2
    fi
    rm -rf "$other"
  done
  (umask 077 && mkdir -p "$FASIM_STORE" "$secrets")
}

make_certificates() {
  local request=(openssl req -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes)
  "${request[@]}" -x509 -days 365 -subj "/CN=fasim allocation" -keyout "$secrets/ca.key" -out "$FASIM_TLS_CA"
  "${request[@]}" -subj "/CN=node" -keyout "$FASIM_TLS_KEY" |
    openssl x509 -req -days 365 -set_serial 1 -CA "$FASIM_TLS_CA" -CAkey "$secrets/ca.key" -out "$FASIM_TLS_CERT" \
      -extfile <(echo "extendedKeyUsage=serverAuth,clientAuth")
  rm "$secrets/ca.key"
}

# The password goes through a file and the environment, which other users cannot read, and never through an argument.
start_redis() {
  local address password port said
  address=$(node_address)
  password=$(openssl rand -hex 32)
  for _ in 1 2 3 4 5; do
    port=$((20000 + RANDOM % 10000))
    printf '%s\n' "bind $address" "port 0" "tls-port $port" "requirepass $password" "dir \"$redis_files\"" \
      "tls-cert-file \"$FASIM_TLS_CERT\"" "tls-key-file \"$FASIM_TLS_KEY\"" "tls-ca-cert-file \"$FASIM_TLS_CA\"" \
      'save ""' "appendonly yes" "appendfsync always" >"$secrets/redis.conf"
    "$redis_server" "$secrets/redis.conf" >"$secrets/redis.log" 2>&1 &
    redis=$!
    while kill -0 "$redis" 2>/dev/null; do
      if grep -qs "Ready to accept" "$secrets/redis.log"; then
        export FASIM_MEMBERSHIP=rediss://:$password@$address:$port
        return
      fi
      sleep 0.2
    done
  done
  said=$(tail -n 5 "$secrets/redis.log")
  echo "${said//$password/***}" >&2
  echo "error: Redis did not start." >&2
  exit 1
}

# Runs on each node. A silo that crashed or was declared dead is started again, unless it fails at once five times.
serve() {
  local cores=${SLURM_CPUS_PER_TASK:-$SLURM_CPUS_ON_NODE} megabytes stopping="" status=1 failures=0
  megabytes=${SLURM_MEM_PER_NODE:-$((${SLURM_MEM_PER_CPU:-0} * cores))}

  # A quarter of the memory is left for the runtime, and on the first node for Redis and the client. 0 means no limit.
  DOTNET_GCHeapHardLimit=$(printf '%x' $((megabytes * 3 / 4 << 20)))
  export DOTNET_GCHeapHardLimit DOTNET_PROCESSOR_COUNT=$cores

  # fasim needs no locks in the store, and some file servers hang on them.
  export DOTNET_SYSTEM_IO_DISABLEFILELOCKING=1
  trap 'stopping=yes' TERM INT
  while [[ -z $stopping && $status != 0 && $status != 2 && $failures -lt 5 ]]; do
    SECONDS=0
    "$FASIM" silo --cluster slurm --name "$SLURMD_NODENAME" --address "$(node_address)" --port 0 --gateway-port 0 \
      --threads "$cores"
    status=$?
    failures=$((SECONDS < 10 ? failures + 1 : 0))
    sleep 1
  done
}

# Slurm passes this signal on. If srun itself got it, it would kill the silos and fill their log with errors.
stop_silos() {
  squeue -h -s -j "$SLURM_JOB_ID" -o %i | grep -E '\.[0-9]+$' | xargs -r scancel --signal=TERM 2>/dev/null || true
  for _ in {1..20}; do
    kill -0 "${silos:-}" 2>/dev/null || return 0
    sleep 0.5
  done
}

clean_up() {
  local status=$?
  trap '' TERM INT
  rm -rf "$secrets"
  stop_silos

  # shellcheck disable=SC2046
  kill $(jobs -p) 2>/dev/null || true
  wait
  rm -rf "$redis_files"

  # The exit codes 0 and 3 mean that the results were written.
  if [[ $status == [03] || -z $(ls -A "$FASIM_STORE/slurm/shards" 2>/dev/null) ]]; then
    rm -rf "$work"
    rmdir "$PWD/.fasim-slurm" 2>/dev/null || true
  else
    echo "The finished work is kept in $work. Submit the same command to resume." >&2
  fi
}

claim_work
redis_files=$(mktemp -d)
trap clean_up EXIT
trap 'exit 130' TERM INT
said=$(make_certificates 2>&1) || { echo "$said" >&2; exit 1; }
start_redis

export -f node_address serve
srun --export=ALL --nodes "$SLURM_JOB_NUM_NODES" --ntasks-per-node 1 \
  ${SLURM_CPUS_PER_TASK:+--cpus-per-task "$SLURM_CPUS_PER_TASK"} --kill-on-bad-exit=0 --wait 0 bash -c serve >>"$log" 2>&1 &
silos=$!
until grep -qs '^ready$' "$log" && "$FASIM" cluster status --cluster slurm >/dev/null 2>&1; do
  if ! kill -0 "$silos" 2>/dev/null || ! kill -0 "$redis" 2>/dev/null || ((SECONDS > 600)); then
    echo "error: no silo started. See $log." >&2
    exit 1
  fi
  sleep 1
done

# It runs in the background so that a signal is handled at once.
"$FASIM" "$@" --cluster slurm &
wait $!
