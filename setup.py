"""Builds the kernels and the ROS messages for pip, with the same CMake file that colcon uses."""

import importlib.metadata
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

ROOT = Path(__file__).parent.resolve()


def ros_prefix() -> Path | None:
    """Where the ROS wheels are. Under build isolation that is not sys.prefix."""
    try:
        wheel = importlib.metadata.distribution("ros-ament-cmake")
    except importlib.metadata.PackageNotFoundError:
        return None
    config = next(file for file in wheel.files or () if file.name == "ament_cmakeConfig.cmake")
    return Path(str(wheel.locate_file(config))).resolve().parents[3]


def cmake_install(scratch: Path, prefix: Path | None) -> Path:
    environment = dict(os.environ)
    if prefix:
        environment |= {"AMENT_PREFIX_PATH": str(prefix), "CMAKE_PREFIX_PATH": str(prefix)}
    build, installed = scratch / "build", scratch / "installed"
    options = {
        "CSRDCF_PIP": "ON",
        "CSRDCF_MESSAGES": "ON" if prefix else "OFF",
        "BUILD_TESTING": "OFF",
        "CMAKE_INSTALL_PREFIX": installed,
        "CMAKE_INSTALL_RPATH": "$ORIGIN",
        "Python3_EXECUTABLE": sys.executable,
    }
    for arguments in (
        ["-S", ROOT, "-B", build, "-Wno-dev", *(f"-D{k}={v}" for k, v in options.items())],
        ["--build", build, "--parallel", str(min(os.cpu_count() or 1, 8))],
        ["--install", build, "--strip"],
    ):
        subprocess.run(["cmake", *map(str, arguments)], check=True, env=environment)
    return installed


class CMakeBuild(build_ext):
    def run(self) -> None:
        if not shutil.which(os.environ.get("CXX", "c++").split()[0]):
            self.warn("no C++ compiler: installing the NumPy kernels alone, and no ROS messages")
            return
        package = (ROOT if self.inplace else Path(self.build_lib)) / "csrdcf_ros"
        with tempfile.TemporaryDirectory() as scratch:
            installed = cmake_install(Path(scratch), ros_prefix())
            built = next(installed.glob("**/csrdcf_ros/kernels")).parent
            for source in [
                *built.rglob("*.so"),
                *built.glob("*/*.py"),
                *built.glob("*.xml"),
                *installed.glob("lib/*.so"),
            ]:
                inside = built in source.parents
                target = package / (source.relative_to(built) if inside else source.name)
                target.parent.mkdir(parents=True, exist_ok=True)
                target.unlink(missing_ok=True)  # a running process may have the old one mapped
                shutil.copy(source, target)
            for part in ("action", "msg", "srv"):
                if (built / part).is_dir():
                    with (package / part / "__init__.py").open("a") as file:
                        file.write((ROOT / "resource" / "preload.py").read_text())

    def get_outputs(self) -> list[str]:
        return []

    def get_output_mapping(self) -> dict[str, str]:
        return {}


setup(
    ext_modules=[Extension("csrdcf_ros.kernels._compiled", [])], cmdclass={"build_ext": CMakeBuild}
)
