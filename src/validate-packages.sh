#!/bin/sh
# Packs a released commit and this checkout, and has the SDK's package validation compare the two. It fails on a break.
set -eu
cd "$(dirname "$0")/.."
released=${1:-930e02d}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

mkdir "$work/source"
git archive "$released" | tar -x -C "$work/source"
for library in ModelDsl ModelDsl.Mpi; do
  dotnet pack "$work/source/src/$library" --output "$work/$library" --tl:off -p:RunAnalyzers=false
  dotnet pack "src/$library" --output "$work/new" --tl:off -p:EnablePackageValidation=true \
    -p:PackageValidationBaselinePath="$(ls "$work/$library"/*.nupkg)"
done
echo "Programs that were built against $released run with these packages."
