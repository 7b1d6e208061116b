"""Builds the wheel for pip, as PEP 517 describes. pip runs it at the top of the source."""

import base64
import hashlib
import os
import subprocess
import sys
import sysconfig
import tarfile
import tempfile
import tomllib
import zipfile
from pathlib import Path
from typing import Any

PROJECT = tomllib.loads(Path("pyproject.toml").read_text())["project"]
NAME = f"{PROJECT['name']}-{PROJECT['version']}"
METADATA = (f"Metadata-Version: 2.1\nName: {PROJECT['name']}\nVersion: {PROJECT['version']}\n"
            f"Summary: {PROJECT['description']}\nRequires-Python: {PROJECT['requires-python']}\n"
            + "".join(f"Requires-Dist: {need}\n" for need in PROJECT["dependencies"]))


def build_package(build: str) -> dict[str, Path]:
    """A build directory that is configured already keeps its settings and its work."""
    if not Path(build, "CMakeCache.txt").exists():
        subprocess.run(["cmake", "-S", ".", "-B", build, "-DBUILD_TESTING=OFF", "-DTRILITH_MPI=OFF",
                        "-DTRILITH_PYTHON=REQUIRED",
                        f"-DPython_EXECUTABLE={sys.executable}"], check=True)
    subprocess.run(["cmake", "--build", build, "--target", "trilith_python", "trilith_program",
                    "-j", str(len(os.sched_getaffinity(0)))], check=True)
    paths = [*sorted(Path(build, "python/trilith").iterdir()), Path(build, "trilith")]
    return {f"trilith/{path.name}": path for path in paths if path.is_file()}


def record_of(name: str, content: bytes) -> str:
    digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode()
    return f"{name},sha256={digest},{len(content)}\n"


def build_wheel(wheel_directory: str, config_settings: dict[str, Any] | None = None,
                metadata_directory: str | None = None) -> str:
    with tempfile.TemporaryDirectory() as build:
        paths = build_package((config_settings or {}).get("build-dir", build))
        files = {name: path.read_bytes() for name, path in paths.items()}
    files["trilith_command.py"] = Path("tools/wheel/trilith_command.py").read_bytes()
    groups = {"console_scripts": PROJECT["scripts"], **PROJECT["entry-points"]}
    tag = f"cp311-abi3-{sysconfig.get_platform().replace('-', '_')}"
    about = {"METADATA": METADATA,
             "WHEEL": f"Wheel-Version: 1.0\nRoot-Is-Purelib: false\nTag: {tag}\n",
             "entry_points.txt": "".join(f"[{group}]\n{name} = {target}\n"
                                         for group, points in groups.items()
                                         for name, target in points.items())}
    files |= {f"{NAME}.dist-info/{name}": text.encode() for name, text in about.items()}
    record = f"{NAME}.dist-info/RECORD"
    files[record] = ("".join(record_of(*file) for file in files.items()) + f"{record},,\n").encode()
    with zipfile.ZipFile(Path(wheel_directory, f"{NAME}-{tag}.whl"), "w") as wheel:
        for name, content in files.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = (0o100755 if name == "trilith/trilith" else 0o100644) << 16
            wheel.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return f"{NAME}-{tag}.whl"


def build_sdist(sdist_directory: str, config_settings: dict[str, Any] | None = None) -> str:
    with (tarfile.open(Path(sdist_directory, f"{NAME}.tar.gz"), "w:gz") as archive,
          tempfile.NamedTemporaryFile("w") as metadata):
        print(METADATA, file=metadata, flush=True)
        archive.add(metadata.name, f"{NAME}/PKG-INFO")
        for path in ["CMakeLists.txt", "README.md", "pyproject.toml", "config", "docs", "include",
                     "src", "tools"]:
            archive.add(path, f"{NAME}/{path}")
    return f"{NAME}.tar.gz"
