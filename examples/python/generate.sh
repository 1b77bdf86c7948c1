#!/bin/sh
# Writes the package neurostream.v1 beside the examples, with type stubs if mypy-protobuf is installed.
# On Debian: apt install python3-grpcio python3-protobuf protobuf-compiler protobuf-compiler-grpc
set -eu
cd "$(dirname "$0")"

set -- --proto_path=../../proto --python_out=. --grpc_python_out=. ../../proto/neurostream/v1/*.proto
if command -v protoc-gen-mypy >/dev/null; then
    set -- --mypy_out=quiet:. --mypy_grpc_out=quiet:. "$@"
fi

if plugin=$(command -v grpc_python_plugin); then
    protoc --plugin=protoc-gen-grpc_python="$plugin" "$@"
else
    python3 -m grpc_tools.protoc "$@"
fi
touch neurostream/__init__.py neurostream/v1/__init__.py
