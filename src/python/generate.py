#!/usr/bin/python3
"""Writes the package's generated code from proto/: neurostream/v1 and neurostream/messages.py.

Run it after any change to proto/, and commit what it writes. Users of the package never need it.
On Debian: apt install python3-protobuf protobuf-compiler protobuf-compiler-grpc mypy-protobuf
"""

import argparse
import shutil
import subprocess
import sys
import tempfile
import textwrap
from collections.abc import Iterator
from pathlib import Path

from google.protobuf.descriptor_pb2 import DescriptorProto, EnumDescriptorProto, FileDescriptorProto, FileDescriptorSet
from google.protobuf.descriptor_pb2 import FieldDescriptorProto as Field

HERE = Path(__file__).resolve().parent
PROTO = HERE.parents[1] / "proto"
NOTICE = "# Written by src/python/generate.py from proto/. Do not edit."
PREFIX = ".neurostream.v1."

# These, and the messages inside them, become plain classes, under the name on the right.
ROOTS = {
    "GetStatusResponse": "Status",
    "DescribeStreamResponse": "Description",
    "StreamAnswersResponse": "Answers",
    "GetUnitsResponse": "Units",
    "Event": "Event",
    "Trial": "Trial",
    "Decision": "Decision",
}
SCALARS = {Field.TYPE_STRING: "str", Field.TYPE_BYTES: "bytes", Field.TYPE_BOOL: "bool", Field.TYPE_FLOAT: "float", Field.TYPE_DOUBLE: "float"}
ARRAYS = {"float": "NDArray[np.float64]", "int": "NDArray[np.int64]"}

MESSAGES_HEAD = f'''{NOTICE}
"""What the service answers, as plain classes.

A value that is absent is None, one of a fixed set is a word in lower case, and a list of numbers is a NumPy array.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray
'''


def module_of(proto_file: str) -> str:
    return proto_file.removesuffix(".proto").replace("/", ".") + "_pb2"


def protobuf_module(file: FileDescriptorProto) -> str:
    """Stands in for protoc's own module, which refuses a runtime older than that protoc and touches private names.

    This one holds only the description of the file, and hands it to the builder that every runtime since 3.20 has.
    """
    bare = FileDescriptorProto()
    bare.CopyFrom(file)
    bare.ClearField("source_code_info")
    data = bare.SerializeToString()
    return "\n".join([
        NOTICE,
        "from google.protobuf import descriptor_pool as _descriptor_pool",
        "from google.protobuf.internal import builder as _builder",
        "",
        *(f"import {module_of(name)} as _import_{number}" for number, name in enumerate(file.dependency)),
        "",
        "DESCRIPTOR = _descriptor_pool.Default().AddSerializedFile(",
        *(f"    {data[at:at + 64]!r}" for at in range(0, len(data), 64)),
        ")",
        "_builder.BuildMessageAndEnumDescriptors(DESCRIPTOR, globals())",
        f"_builder.BuildTopDescriptorsAndMessages(DESCRIPTOR, {module_of(file.name)!r}, globals())",
        "",
    ])


class PlainClasses:
    """Writes messages.py. neurostream/_convert.py fills its classes by the same rules."""

    def __init__(self, files: FileDescriptorSet) -> None:
        self.messages: dict[str, DescriptorProto] = {}
        self.enums: dict[str, EnumDescriptorProto] = {}
        self.comments: dict[str, str] = {}
        self.wanted = list(ROOTS)
        self.wanted_enums: set[str] = set()
        for file in files.file:
            comments = {tuple(place.path): place.leading_comments for place in file.source_code_info.location}
            self.enums.update((enum.name, enum) for enum in file.enum_type)
            for number, message in enumerate(file.message_type):
                path = (FileDescriptorProto.MESSAGE_TYPE_FIELD_NUMBER, number)
                self.messages[message.name] = message
                self.messages.update((f"{message.name}.{nested.name}", nested) for nested in message.nested_type)
                self.comments[message.name] = comments.get(path, "")
                for index, field in enumerate(message.field):
                    self.comments[f"{message.name}.{field.name}"] = comments.get((*path, DescriptorProto.FIELD_FIELD_NUMBER, index), "")

    def text(self) -> str:
        # Each class adds the messages that it holds to the list.
        classes = ["\n".join(self.class_lines(name)) for name in self.wanted]
        enums = "\n".join(self.alias(name) for name in sorted(self.wanted_enums))
        index = "".join(f'    "{name}": {ROOTS.get(name, name)},\n' for name in self.wanted)
        return "\n\n\n".join([f"{MESSAGES_HEAD}\n{enums}", *classes, f"_CLASSES: dict[str, type] = {{\n{index}}}\n"])

    def alias(self, name: str) -> str:
        values = [value.name for value in self.enums[name].value]
        prefix = values[0].removesuffix("UNSPECIFIED")
        words = ", ".join(f'"{value.removeprefix(prefix).lower()}"' for value in values)
        return f"{name} = Literal[\n{textwrap.fill(words, 120, initial_indent='    ', subsequent_indent='    ')}\n]"

    def class_lines(self, name: str) -> Iterator[str]:
        yield "@dataclass(frozen=True, eq=False)"
        yield f"class {ROOTS.get(name, name)}:"
        yield from self.docstring(name)
        yield ""
        for oneof in self.messages[name].oneof_decl:
            if not oneof.name.startswith("_"):  # The others stand for `optional`.
                yield f"    {oneof.name}: str | None"
                yield '    """The name of the one alternative below that is not None."""'
        for field in self.messages[name].field:
            yield f"    {field.name}: {self.field_type(field)}"
            yield from self.docstring(f"{name}.{field.name}")

    def docstring(self, name: str) -> list[str]:
        words = " ".join(self.comments[name].split()).replace("\\", "\\\\")
        if words.endswith('"'):
            words += " "
        return textwrap.wrap(f'"""{words}"""', 120, initial_indent="    ", subsequent_indent="    ") if words else []

    def field_type(self, field: Field) -> str:
        message = self.messages.get(field.type_name.removeprefix(PREFIX))
        if message is not None and message.options.map_entry:
            return f"dict[{', '.join(self.value_type(part) for part in message.field)}]"
        value = self.value_type(field)
        if field.label == Field.LABEL_REPEATED:
            return ARRAYS.get(value, f"list[{value}]")
        # The service always sends a trial's rates, and a fault with its change.
        always_sent = field.name in ("rates", "fault") and not field.HasField("oneof_index")
        may_be_absent = field.HasField("oneof_index") or (message is not None and not always_sent)
        return f"{value} | None" if may_be_absent else value

    def value_type(self, field: Field) -> str:
        name = field.type_name.removeprefix(PREFIX)
        if field.type == Field.TYPE_ENUM:
            self.wanted_enums.add(name)
        elif field.type == Field.TYPE_MESSAGE and name not in self.wanted:
            self.wanted.append(name)
        return ROOTS.get(name, name) or SCALARS.get(field.type, "int")


def generate() -> dict[Path, str]:
    """The text of each generated file."""
    for tool in "protoc", "grpc_python_plugin", "protoc-gen-mypy":
        if shutil.which(tool) is None:
            sys.exit(f"error: {tool} is missing. {__doc__.splitlines()[-1]}")
    with tempfile.TemporaryDirectory() as scratch:
        out = Path(scratch)
        compiled = subprocess.run([
            "protoc", f"--proto_path={PROTO}", f"--descriptor_set_out={out / 'all.pb'}", "--include_source_info",
            f"--plugin=protoc-gen-grpc_python={shutil.which('grpc_python_plugin')}", f"--grpc_python_out={out}",
            f"--mypy_out=quiet:{out}", f"--mypy_grpc_out=quiet:{out}", *sorted(PROTO.glob("neurostream/v1/*.proto")),
        ])
        if compiled.returncode != 0:
            sys.exit("error: protoc failed, and nothing was written.")
        files = FileDescriptorSet.FromString((out / "all.pb").read_bytes())
        texts = {HERE / path.relative_to(out): path.read_text("utf-8") for path in out.glob("neurostream/v1/*")}
    for file in files.file:
        texts[HERE / file.name.replace(".proto", "_pb2.py")] = protobuf_module(file)
    texts[HERE / "neurostream/v1/__init__.py"] = f'{NOTICE}\n"""The messages and stubs of the gRPC API, as protoc names them."""\n'
    texts[HERE / "neurostream/messages.py"] = PlainClasses(files).text()
    return texts


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--check", action="store_true", help="write nothing, and fail if the generated code is stale")
    check = parser.parse_args().check

    texts = generate()
    changed = [path for path, text in texts.items() if not path.exists() or path.read_text("utf-8") != text]
    left_over = [path for path in HERE.glob("neurostream/v1/*.py*") if path not in texts]
    names = ", ".join(sorted(path.name for path in changed + left_over))
    if check and names:
        sys.exit(f"error: the generated code is stale ({names}); run src/python/generate.py and commit what it writes.")
    for path in changed:
        path.write_bytes(texts[path].encode())
    for path in left_over:
        path.unlink()
    print(f"Updated {names}." if names else "The generated code is up to date.")


if __name__ == "__main__":
    main()
