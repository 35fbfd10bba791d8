"""Checks that the kernels vectorise for aarch64, and give this machine's results under qemu."""

import re
import subprocess
import tempfile
from pathlib import Path

import numpy as np

FLAGS = "-std=c++17 -O3 -Wno-psabi -fno-math-errno -fno-trapping-math -ffp-contract=fast".split()
SOURCES = ["src/kernels.cpp", "src/scratch.cpp", "test/kernels/cross_check.cpp"]
HOT = "sample vote features line_transform learn_filter correlate channel_peaks infer match".split()

with tempfile.TemporaryDirectory() as folder:
    ours, arm = Path(folder, "ours"), Path(folder, "arm")
    builds = [
        subprocess.Popen(
            [compiler, *FLAGS, "-static", "-Isrc", "-DCSRDCF_TABLE=baseline", *SOURCES, "-o", out]
        )
        for compiler, out in (("g++", ours), ("aarch64-linux-gnu-g++", arm))
    ]
    assert not any([build.wait() for build in builds])  # noqa: C419
    code = subprocess.check_output(["aarch64-linux-gnu-objdump", "-dC", arm], text=True)
    expected = subprocess.check_output([ours], text=True).splitlines()
    found = subprocess.check_output(["qemu-aarch64", arm], text=True).splitlines()

for name in HOT:
    bodies = [
        body
        for body in code.split("\n\n")
        if re.search(rf"namespace\)::{name}\b", body.split("\n")[0])
    ]
    vectors = len(re.findall(r"\tf(?:ml[as]|add|sub|mul)\tv\d+\.4s", "".join(bodies)))
    print(f"{name}: {vectors} NEON arithmetic instructions")
    assert vectors > 3, f"{name} is not vectorised"

worst = 0.0
for line, other in zip(expected, found, strict=True):
    a, b = (np.array(each.split()[1:], float) for each in (line, other))
    error = abs(a - b).max() / abs(a).max()
    assert error < 1e-3, f"{line.split()[0]} differs by {error:.1e} of its largest value"
    worst = max(worst, error)
print(f"{len(found)} results agree, to {worst:.0e} of the largest value")
