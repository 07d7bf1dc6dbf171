"""Ask pip whether every pin has a wheel for each system and Python that ``run.py`` accepts.

``python tests/pins.py [WORD ...]`` takes the pairs whose name holds all the words. It needs the
package index, and installs nothing. A pin of pure Python is tried only for the first system.
"""

import re
import runpy
import subprocess
import sys
import tempfile
from importlib.metadata import PackageNotFoundError, distribution
from pathlib import Path

from packaging.requirements import Requirement

ROOT = Path(__file__).resolve().parents[1]
RUN = runpy.run_path(str(ROOT / "run.py"))


def linux(machine):
    glibc = range(RUN["OLDEST_GLIBC"][1], 4, -1)
    tags = [f"manylinux_2_{minor}_{machine}" for minor in glibc] + [f"manylinux2014_{machine}"]
    return tags, "linux", "Linux", machine


SYSTEMS = {  # pip's tags, and what a requirement's marker sees there
    "Linux": linux("x86_64"),
    "Linux on ARM": linux("aarch64"),
    "macOS": ([f"macosx_{RUN['OLDEST_MACOS']}_0_arm64"], "darwin", "Darwin", "arm64"),
    "Windows": (["win_amd64"], "win32", "Windows", "AMD64"),
}


def pins(system, version):
    """pip would judge a marker by this machine, so that is done here."""
    _, platform, name, machine = SYSTEMS[system]
    there = {"sys_platform": platform, "platform_system": name, "platform_machine": machine}
    there |= {"python_version": version, "python_full_version": f"{version}.0"}
    there["os_name"] = "nt" if name == "Windows" else "posix"
    lines = re.findall(r"^\w.*", (ROOT / "requirements.txt").read_text(), re.MULTILINE)
    wanted = [
        pin for pin in map(Requirement, lines) if not pin.marker or pin.marker.evaluate(there)
    ]
    return [f"{p.name}{p.specifier}" for p in wanted if system == "Linux" or not is_pure(p.name)]


def is_pure(name):
    try:
        return "-none-any" in distribution(name).read_text("WHEEL")
    except PackageNotFoundError:
        return False


def without_a_wheel(system, version):
    wanted, lacking = pins(system, version), []
    with tempfile.TemporaryDirectory() as scratch:
        command = [sys.executable, "-m", "pip", "install", "--dry-run", "--no-deps", "--quiet"]
        command += ["--only-binary=:all:", "--target", scratch, "--python-version", version]
        command += [f"--platform={tag}" for tag in SYSTEMS[system][0]]
        while (done := subprocess.run(command + wanted, capture_output=True, text=True)).returncode:
            if not (found := re.search(r"No matching distribution found for (\S+)", done.stderr)):
                sys.exit(done.stderr)
            lacking.append(found[1])
            wanted = wanted[wanted.index(found[1]) + 1 :]  # pip stops at the first that it lacks
    return lacking


def main(words):
    failed = False
    for system in SYSTEMS:
        for version in (".".join(map(str, each)) for each in RUN["SUPPORTED"]):
            if all(word in f"{system} {version}" for word in words):
                lacking = without_a_wheel(system, version)
                failed |= bool(lacking)
                print(f"{system}, Python {version}:", *lacking or ["all have wheels"], flush=True)
    return failed


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
