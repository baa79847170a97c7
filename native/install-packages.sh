#!/bin/sh
# Usage: install-packages.sh NAME ADVICE PACKAGE...
# Installs Debian's or Ubuntu's packages, unless all are present. Without apt-get, it prints the advice and ends with 3.
set -eu

name=$1
advice=$2
shift 2

if ! command -v apt-get >/dev/null; then
  echo "This script needs apt-get. $advice" >&2
  exit 3
fi

missing=
for package; do
  [ "$(dpkg-query --show --showformat '${db:Status-Status}' "$package" 2>/dev/null)" = installed ] || missing="$missing $package"
done

if [ -z "$missing" ]; then
  echo "$name is installed."
  exit 0
fi

as_root() {
  if [ "$(id -u)" -eq 0 ]; then "$@"; else sudo "$@"; fi
}

as_root apt-get update
# shellcheck disable=SC2086 # one word for each package
as_root env DEBIAN_FRONTEND=noninteractive apt-get install --yes --no-install-recommends $missing
