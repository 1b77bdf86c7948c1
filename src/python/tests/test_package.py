import dataclasses
import importlib.metadata
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from conftest import PATIENCE_S, ROOT

import neurostream
from neurostream import _convert
from neurostream.v1 import types_pb2

PACKAGE = Path(neurostream.__file__).parent


def python(code, *arguments, **environment):
    done = subprocess.run([sys.executable, "-c", code, *arguments], env={**os.environ, **environment}, capture_output=True, text=True,
                          timeout=PATIENCE_S)
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


def test_it_is_installed_with_its_types_and_the_products_version():
    version = re.search("<Version>(.*)</Version>", (ROOT / "Directory.Build.props").read_text())[1]
    assert neurostream.__version__ == importlib.metadata.version("neurostream") == version
    assert (PACKAGE / "py.typed").exists() and (PACKAGE / "v1/service_pb2.pyi").exists()
    assert all(getattr(neurostream, name) for name in neurostream.__all__)


def test_every_rpc_is_called():
    methods = {name for path in ROOT.glob("proto/neurostream/v1/*.proto") for name in re.findall(r"^ *rpc (\w+)", path.read_text(), re.M)}
    used = set(re.findall(r"(?:_service|_answers|stub)\.(\w+)", "".join(path.read_text("utf-8") for path in PACKAGE.glob("_*.py"))))
    assert len(methods) > 18 and methods - used == set()


def test_a_value_from_a_newer_service_is_no_error():
    fault = _convert.plain(neurostream.messages.Fault, types_pb2.Fault(kind=99, message="new"))
    assert dataclasses.astuple(fault) == ("unknown_99", "new", False)
    assert _convert.plain(neurostream.messages.Event, types_pb2.Event(sample=3)).what is None


@pytest.mark.parametrize("imports, not_needed", [("from neurostream.v1 import service_pb2_grpc, push_pb2_grpc", "numpy"),
                                                 ("from neurostream import open_session, open_results", "grpc")])
def test_a_part_loads_only_what_it_needs(imports, not_needed):
    assert python(f"import sys; {imports}; print({not_needed!r} in sys.modules)") == "False"


def test_the_generated_code_works_on_the_pure_python_runtime_too(booth):
    code = "import sys, neurostream; rig = neurostream.connect(sys.argv[1]); print(rig.status().recording, next(rig.rates(bin_ms=10)).spikes.shape)"
    assert python(code, booth.address, PROTOCOL_BUFFERS_PYTHON_IMPLEMENTATION="python") == "None (16,)"


def test_scripts_of_the_first_release_find_the_package_beside_the_examples(tmp_path):
    shutil.copytree(PACKAGE, tmp_path / "src/python/neurostream")
    examples = tmp_path / "examples/python"
    examples.mkdir(parents=True)
    subprocess.run([shutil.copy(ROOT / "examples/python/generate.sh", examples)], check=True)
    script = ROOT / "tests/NeuroStream.Pipeline.Tests/Fixtures/Released/record_sessions.py"
    found = python("import runpy, sys; print(runpy.run_path(sys.argv[1])['api'].__file__)", script, PYTHONPATH=str(examples))
    assert Path(found) == examples / "neurostream/v1/service_pb2.py"
