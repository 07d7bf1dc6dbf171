"""`run.py` under a Python or a system that cannot work. Other systems are only imitated."""

import importlib.util
import os
import sys

import pytest


@pytest.fixture
def run(checkout):
    spec = importlib.util.spec_from_file_location("run", checkout.root / "run.py")
    spec.loader.exec_module(module := importlib.util.module_from_spec(spec))
    return module


@pytest.mark.parametrize(
    ("system", "machine", "other", "said"),
    [
        ("linux-x86_64", "x86_64", {"python": (3, 14)}, ""),
        ("linux-x86_64", "x86_64", {"python": (3, 10)}, "this is 3.10; install 3.13"),
        ("linux-x86_64", "x86_64", {"python": (3, 15)}, "this is 3.15; install 3.13"),
        ("linux-x86_64", "x86_64", {"libc": ("glibc", "2.17")}, "glibc 2.28"),
        ("linux-aarch64", "aarch64", {"libc": ("", "")}, "glibc 2.28"),
        ("macosx-10.15-universal2", "arm64", {}, ""),
        ("macosx-10.15-universal2", "arm64", {"macos": "11.7"}, "or later; update"),
        ("macosx-10.15-universal2", "x86_64", {}, "no wheel for Intel Macs"),
        ("win-arm64", "ARM64", {}, "no wheel for Windows on ARM"),
        ("win-amd64", "AMD64", {}, ""),
        ("win-amd64", "AMD64", {"runtime": False}, "Visual C++"),
    ],
)
def test_an_obstacle_is_named_before_any_install(system, machine, other, said, run, monkeypatch):
    with monkeypatch.context() as there:
        there.setattr(run.sysconfig, "get_platform", lambda: system)
        there.setattr(run.platform, "machine", lambda: machine)
        there.setattr(run.platform, "libc_ver", lambda: other.get("libc", ("glibc", "2.36")))
        there.setattr(run.platform, "mac_ver", lambda: (other.get("macos", "15.1"),))
        there.setattr(run, "has_library", lambda _: other.get("runtime", True))
        there.setattr(run.sys, "version_info", other.get("python", (3, 12)))
        found = run.obstacle()
    assert (said in found, bool(found), "\n" in found) == (True, bool(said), False)


@pytest.mark.skipif(os.name == "nt", reason="makes commands of shell scripts")
def test_another_python_is_looked_for(run, tmp_path, monkeypatch, capfd):
    monkeypatch.setattr(run, "obstacle", lambda: "Too old.")
    monkeypatch.setattr(run, "PYTHON", tmp_path / "no venv")
    monkeypatch.setenv("PATH", str(tmp_path))
    for name, body in (("python3.14", "exit 127"), ("python3.12", f'exec "{sys.executable}" "$@"')):
        with pytest.raises(SystemExit, match="Too old"):
            run.main([])
        (tmp_path / name).write_text(f"#!/bin/sh\n{body}\n")
        (tmp_path / name).chmod(0o755)
    assert run.main([]) == 0
    out, err = capfd.readouterr()
    assert ("python run.py build" in out, "python3.12 does" in err) == (True, True)
