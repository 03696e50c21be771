"""Run estimkit from a clone, with nothing installed but Python 3.11 or later.

    python3 start.py              open the course in JupyterLab
    python3 start.py FOLDER       put a copy of the course in FOLDER, and open that
    python3 start.py test         run every test (further arguments go to pytest)
    python3 start.py benchmark    time estimkit against its peers

The first run installs what is needed into .venv, beside this file.
"""

import hashlib
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
OLDEST_PYTHON = (3, 11)
MODULES = {"test": "pytest", "benchmark": "benchmarks"}


def attempt(command: list, failure: str) -> None:
    if subprocess.run(command).returncode:
        sys.exit(f"estimkit: {failure}")


def prepare(extra: str) -> None:
    """Install the project with this extra, unless that was done for this folder and this pyproject.toml."""
    stamp = ENVIRONMENT / f"installed-{extra or 'course'}"
    wanted = hashlib.sha256(bytes(ROOT) + (ROOT / "pyproject.toml").read_bytes()).hexdigest()
    if PYTHON.exists() and stamp.exists() and stamp.read_text() == wanted:
        return
    print(f"estimkit: setting up {ENVIRONMENT}. This takes a few minutes, once.", flush=True)
    if not PYTHON.exists() or subprocess.run([PYTHON, "-m", "pip", "--version"], capture_output=True).returncode:
        advice = "On Debian or Ubuntu, install the package python3-venv."
        attempt([sys.executable, "-m", "venv", "--clear", ENVIRONMENT], f"cannot make a virtual environment. {advice}")
    install = [PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--editable"]
    attempt([*install, f"{ROOT}[{extra}]" if extra else ROOT], "the installation failed. Are you online?")
    stamp.write_text(wanted)


def main(arguments: list) -> int:
    if sys.version_info < OLDEST_PYTHON:
        sys.exit("estimkit needs Python {}.{} or later, and this is {}.{}.".format(*OLDEST_PYTHON, *sys.version_info))
    if arguments[:1] in (["-h"], ["--help"]):
        print(__doc__)
        return 0
    task = arguments[0] if arguments and arguments[0] in MODULES else ""
    prepare(task)
    command = [MODULES[task], *arguments[1:]] if task else ["estimkit", "lab", *arguments]
    process = subprocess.Popen([PYTHON, "-m", *command], cwd=ROOT if task else None)
    while True:
        try:
            return process.wait()
        except KeyboardInterrupt:  # Ctrl+C reaches the child too, and JupyterLab asks before it stops
            continue


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
