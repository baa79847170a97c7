#!/bin/sh
# Writes the API reference to artifacts/api as Markdown, from the libraries' XML documentation. Begin with ModelDsl.md there.
# An argument names a folder that holds the built libraries, in place of a build.
set -eu
built=${1:+$(cd "$1" && pwd)}
cd "$(dirname "$0")/.."

work=artifacts/docfx
rm -rf $work artifacts/api
mkdir -p $work/built
if [ -n "$built" ]; then
  cp "$built"/*.dll "$built"/*.xml $work/built
else
  dotnet publish src/ModelDsl.Mpi --configuration Release --output $work/built --tl:off
fi

cat >$work/docfx.json <<'JSON'
{
  "metadata": [
    {
      "src": [{ "files": ["built/ModelDsl.dll", "built/ModelDsl.Mpi.dll"] }],
      "output": "../api",
      "outputFormat": "markdown",
      "filter": "filter.yml",
      "disableGitFeatures": true
    }
  ]
}
JSON
cat >$work/filter.yml <<'YAML'
apiRules:
- exclude:
    uidRegex: ^ModelDsl\.CompilerServices
YAML
dotnet tool exec docfx@2.81.0 --yes -- metadata $work/docfx.json
