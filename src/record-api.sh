#!/bin/sh
# Lists in PublicAPI.Unshipped.txt what each library offers beyond its last release. What PublicAPI.Shipped.txt lists must stay.
set -eu
cd "$(dirname "$0")"

for library in ModelDsl ModelDsl.Mpi; do
  record=$library/PublicAPI.Unshipped.txt
  echo '#nullable enable' >"$record"
  log=$(DOTNET_CLI_UI_LANGUAGE=en dotnet build "$library" --configuration Release --no-incremental --no-dependencies --tl:off -p:Analyze=true \
    -p:TreatWarningsAsErrors=false -p:IsAotCompatible=false -p:EnableNETAnalyzers=false -p:EnforceCodeStyleInBuild=false) || { echo "$log" >&2; exit 1; }
  echo "$log" | sed -n "s/.*RS0016: Symbol '\(.*\)' is not part of the declared.*/\1/p" | LC_ALL=C sort -u >>"$record"
  if echo "$log" | grep RS0017 >&2; then
    echo "A part of the released API is gone." >&2
    exit 1
  fi
done
git diff --stat -- '*/PublicAPI.*'
