#!/bin/sh
# Exports the tutorial's model and controller, and has FMPy validate them and close their loop. It needs Python 3 and a C toolchain.
set -eu
cd "$(dirname "$0")/../.."
out=artifacts/fmi

if [ -z "${PYTHON:-}" ]; then
  PYTHON=$out/python/bin/python
  python3 -m venv $out/python
  $PYTHON -m pip install --quiet fmpy
fi

dotnet build src/ModelDsl.Tool --configuration Release --tl:off --verbosity quiet
fmu() {
  name=$1
  shift
  dotnet run --configuration Release --no-build --project src/ModelDsl.Tool -- export tests/fmi --out "$out/$name.fmu" "$@"
}

fmu plant --model Vessel
fmu controller --controller 'Heating.Controller()'
fmu estimating --controller 'Heating.Controller()' --estimator 'Heating.Estimator()'
dotnet run --configuration Release --project tests/fmi >$out/expected.txt
$PYTHON tests/fmi/check.py $out
