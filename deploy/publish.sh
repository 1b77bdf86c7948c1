#!/bin/sh
# Builds folders that run with no .NET installed, in artifacts/neurostream-RUNTIME. By default for linux-x64 and win-x64.
set -eu
cd "$(dirname "$0")/.."
[ $# -gt 0 ] || set -- linux-x64 win-x64

for runtime in "$@"; do
    case $runtime in
        *[!a-z0-9-]* | -* | '') echo "error: \"$runtime\" is no runtime; give one such as linux-x64 or win-x64." >&2; exit 2 ;;
    esac
    output=artifacts/neurostream-$runtime
    rm -rf "$output"
    # Precompiled code shortens the start. Formats and commands are found by reflection, so nothing is trimmed.
    dotnet publish src/NeuroStream.Cli --configuration Release --runtime "$runtime" --self-contained --output "$output" \
        --artifacts-path artifacts/build --verbosity quiet -p:PublishReadyToRun=true -p:RunAnalyzers=false
    echo "$output"
done
