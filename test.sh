#!/bin/sh
# Installs what the tests need, builds everything with the analyzers, and runs the tests. Arguments go to `dotnet test`.
# With --build-only, it stops before the tests.
set -eu
cd "$(dirname "$0")"

# The build needs none of the installs, which stay in the foreground since sudo may ask for a password.
dotnet build ModelDsl.sln --configuration Release --tl:off &
build=$!
installed=true
left=
for program in ipopt mpi chromium; do
  native/install-$program.sh || if [ $? = 3 ]; then left="$left $program"; else installed=false; fi
done
wait $build
$installed || { echo "What the tests need could not be installed: see above." >&2; exit 1; }

[ "${1-}" = --build-only ] || dotnet test ModelDsl.sln --configuration Release --no-build "$@"
[ -z "$left" ] || echo "Without apt-get, these were not installed:$left. The tests of those that are missing count as skipped above."
