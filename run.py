"""Sets HeatBench up in .venv and runs it: `python run.py demo`, `python run.py test`, or any command."""

import hashlib
import os
import signal
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = str(VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python"))


def install(extras: str) -> None:
    """Installs once, and again when pyproject.toml has changed or the folder has moved."""
    stamp = VENV / f"installed{extras}.txt"
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)).hexdigest()
    if Path(PYTHON).exists() and stamp.exists() and stamp.read_text() == wanted:
        return
    print("Installing HeatBench into .venv. The first time takes a few minutes.", file=sys.stderr)
    # Standard output stays clean for --json.
    if subprocess.call([sys.executable, "-m", "venv", str(VENV)], stdout=sys.stderr):
        sys.exit("Could not make .venv. On Debian or Ubuntu: sudo apt-get install python3-venv")
    pip = [PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "-e", f".{extras}"]
    if subprocess.call(pip, cwd=ROOT, stdout=sys.stderr):
        sys.exit("The installation failed; pip says why above. It needs a network connection.")
    stamp.write_text(wanted)


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 - this file must explain itself on an older Python
        sys.exit("HeatBench needs Python 3.11 or later.")
    if arguments[:1] == ["test"]:
        install("[test]")
        check_qt = "from daq_app.cli.window import *; raise SystemExit(missing_qt_packages(False) or 0)"
        # More workers than cores, as many tests wait for an instrument's timeout.
        tests = [PYTHON, "-m", "pytest", "-n", "4", "--dist=worksteal", *arguments[1:]]
        return subprocess.call([PYTHON, "-c", check_qt]) or subprocess.call(tests, cwd=ROOT)
    install("")
    command = [PYTHON, "-m", "daq_app", *arguments]
    if os.name != "nt":
        os.execv(PYTHON, command)  # signals then reach HeatBench itself, which makes the bench safe
    signal.signal(signal.SIGINT, lambda *_: None)  # Ctrl-C reaches HeatBench too: wait while it stops
    return subprocess.call(command)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
