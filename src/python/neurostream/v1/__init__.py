# Written by src/python/generate.py from proto/. Do not edit.
"""The messages and stubs of the gRPC API, as protoc names them."""
