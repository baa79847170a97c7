#!/bin/sh
# Writes the API reference from the libraries' XML documentation. Open artifacts/api/types/ModelDsl.html in a browser.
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
      "output": "types",
      "filter": "filter.yml",
      "disableGitFeatures": true
    }
  ],
  "build": {
    "content": [{ "files": ["toc.yml", "types/*.yml"] }],
    "output": "../api",
    "template": ["statictoc"],
    "globalMetadata": { "_appTitle": "ModelDsl", "_disableContribution": true },
    "disableGitFeatures": true
  }
}
JSON
cat >$work/filter.yml <<'YAML'
apiRules:
- exclude:
    uidRegex: ^ModelDsl\.CompilerServices
YAML
printf -- '- name: ModelDsl\n  href: types/\n' >$work/toc.yml
dotnet tool exec docfx@2.81.0 --yes -- $work/docfx.json
