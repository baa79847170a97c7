#!/bin/sh
# Usage: check-modelica.sh FOLDER
# Runs the tests that need OpenModelica. FOLDER holds the Modelica Standard Library 4.1.0, as Modelica/package.mo.
# Unless `omc` is on the PATH or OPENMODELICAHOME is set, micromamba installs OpenModelica into artifacts/.
set -eu
[ -f "${1-}/Modelica/package.mo" ] || { echo "Usage: $0 FOLDER, where FOLDER holds Modelica/package.mo" >&2; exit 1; }
library=$(cd "$1" && pwd)
cd "$(dirname "$0")/.."

if [ -z "${OPENMODELICAHOME-}" ] && ! command -v omc >/dev/null; then
  export OPENMODELICAHOME="$PWD/artifacts/openmodelica"
  [ -x "$OPENMODELICAHOME/bin/omc" ] || micromamba create --yes --prefix "$OPENMODELICAHOME" --channel conda-forge omcompiler
fi

MODELDSL_MODELICA_LIBRARY=$library MODELICAPATH=$library \
  dotnet test tests/ModelDsl.Tests --configuration Release --filter StandardLibraryTests
