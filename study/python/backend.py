"""Builds the wheel with CMake (PEP 517). It needs no package index, so it works offline."""
from __future__ import annotations

import base64
import hashlib
import os
import re
import shlex
import subprocess
import sys
import sysconfig
import tempfile
import zipfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]

METADATA = """Metadata-Version: 2.1
Name: convstudy
Version: {version}
Summary: Convergence tables with every printed digit right
License: MIT
Requires-Python: >=3.9
Provides-Extra: pandas
Requires-Dist: pandas; extra == "pandas"
Provides-Extra: plot
Requires-Dist: matplotlib; extra == "plot"
"""


def _version() -> str:
    return re.findall(r"project\(convstudy VERSION (\S+)", (ROOT / "CMakeLists.txt").read_text())[0]


def _compile(folder: Path) -> Path:
    """As root on Debian, it first installs what is missing, as ./run does."""
    packages = '"${build_packages[@]}" pybind11-dev'
    if not Path(sysconfig.get_path("include"), "Python.h").exists():
        packages += " python3-dev"
    script = f"""
        source {shlex.quote(str(ROOT / "cmake" / "setup.sh"))}
        if ((EUID == 0)); then install_packages {packages}; fi
        root=$root/study/python
        configure "$1" -DCMAKE_BUILD_TYPE=Release "-DPython_EXECUTABLE=$2" "-DCONVSTUDY_PREFIX=$3"
        build "$1" _core"""
    prefix = os.environ.get("CONVSTUDY_PREFIX", "")
    subprocess.run(["bash", "-euc", script, "build", folder, sys.executable, prefix], check=True)
    return next(folder.glob("_core*.so"))


def build_wheel(wheel_directory: str, config_settings: object = None,
                metadata_directory: object = None) -> str:
    python = f"cp{sys.version_info.major}{sys.version_info.minor}"
    tag = f"{python}-{python}{sys.abiflags}-{re.sub('[-.]', '_', sysconfig.get_platform())}"
    stem = f"convstudy-{_version()}"
    files = {f"convstudy/{path.name}": path.read_bytes()
             for path in sorted((HERE / "convstudy").glob("*.*")) if path.is_file()}
    with tempfile.TemporaryDirectory() as folder:
        module = _compile(Path(folder))
        files[f"convstudy/{module.name}"] = module.read_bytes()
    info = f"{stem}.dist-info"
    files[f"{info}/LICENSE"] = (ROOT / "LICENSE").read_bytes()
    files[f"{info}/METADATA"] = METADATA.format(version=_version()).encode()
    files[f"{info}/WHEEL"] = (
        f"Wheel-Version: 1.0\nGenerator: convstudy\nRoot-Is-Purelib: false\nTag: {tag}\n".encode())
    record = ""
    for name, content in files.items():
        digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).decode().rstrip("=")
        record += f"{name},sha256={digest},{len(content)}\n"
    files[f"{info}/RECORD"] = f"{record}{info}/RECORD,,\n".encode()
    wheel_name = f"{stem}-{tag}.whl"
    with zipfile.ZipFile(Path(wheel_directory, wheel_name), "w", zipfile.ZIP_DEFLATED) as wheel:
        for name, content in files.items():
            wheel.writestr(name, content)
    return wheel_name


class UnsupportedOperation(Exception):
    """PEP 517's way to decline."""


def build_sdist(sdist_directory: str, config_settings: object = None) -> str:
    raise UnsupportedOperation("it needs the whole repository; use: pip wheel ./study/python")
