#!/usr/bin/env bash
# Issues certificates for mutual TLS from a cluster's own authority, which it creates the first time.
#
#   deploy/make-certificates.sh FOLDER NAME...
#
# Each NAME gets NAME.crt and NAME.key, good for a year as a silo or as a client. Keep ca.key away from the cluster.
set -euo pipefail
[[ $# -ge 2 ]] || { echo "usage: $0 FOLDER NAME..." >&2; exit 2; }

umask 077
mkdir -p "$1"
cd "$1"
shift

request=(openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -noenc)
[[ -f ca.key ]] || "${request[@]}" -keyout ca.key -out ca.crt -days 3650 -subj "/CN=fasim cluster authority"
for name in "$@"; do
  [[ ! -e $name.key ]] || { echo "error: $name.key exists. Move it away, or choose another name." >&2; exit 2; }
  "${request[@]}" -keyout "$name.key" -out "$name.crt" -days 365 -subj "/CN=$name" -CA ca.crt -CAkey ca.key \
    -addext "basicConstraints=critical,CA:FALSE" -addext "extendedKeyUsage=serverAuth,clientAuth"
done
