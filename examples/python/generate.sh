#!/bin/sh
# Copies the package neurostream beside the examples, so that they run from a clone without pip. Run it again after an update.
# The package needs no code generation; src/python/generate.py is what follows a change to proto/.
set -eu
cd "$(dirname "$0")"
mkdir -p neurostream
cp -R ../../src/python/neurostream/. neurostream
