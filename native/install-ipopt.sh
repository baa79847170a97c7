#!/bin/sh
# Installs Ipopt and its header from Debian's or Ubuntu's packages. Does nothing where they are present.
set -eu

package=coinor-libipopt-dev

if ! command -v apt-get >/dev/null; then
  echo "This script needs apt-get. Install Ipopt 3.11 or later by other means (macOS: brew install ipopt)," >&2
  echo "and set MODELDSL_IPOPT to the path of the library if the system does not find it." >&2
  exit 1
fi

if [ "$(dpkg-query --show --showformat '${db:Status-Status}' "$package" 2>/dev/null)" = installed ]; then
  echo "Ipopt is installed."
  exit 0
fi

as_root() {
  if [ "$(id -u)" -eq 0 ]; then "$@"; else sudo "$@"; fi
}

as_root apt-get update
as_root env DEBIAN_FRONTEND=noninteractive apt-get install --yes --no-install-recommends "$package"
