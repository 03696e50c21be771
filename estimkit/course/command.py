"""The `estimkit` command."""

import argparse
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from estimkit.errors import counted, listing

START_PAGE = "lessons/start.ipynb"
_PACKAGED = Path(__file__).with_name("material")


def material() -> Path:
    """The folder that holds lessons/ and notebooks/: inside an installed wheel, or else the clone."""
    return _PACKAGED if _PACKAGED.is_dir() else Path(__file__).resolve().parents[2]


def copy_course(folder: Path) -> tuple[list[str], list[str]]:
    """Copy the files that the folder lacks. Returns their names, and those of the files that are there but differ."""
    copied, kept = [], []
    for source in sorted(path for part in ("lessons", "notebooks") for path in (material() / part).rglob("*")):
        name = source.relative_to(material())
        if not source.is_file() or any(piece.startswith(".") for piece in name.parts):
            continue
        target, content = folder / name, source.read_bytes()
        if os.path.lexists(target):
            kept += [] if target.is_file() and target.read_bytes() == content else [name.as_posix()]
            continue
        target.parent.mkdir(parents=True, exist_ok=True)
        partial = target.with_name(f".{target.name}.partial")  # so that an interrupted copy is never taken for work
        partial.write_bytes(content)
        partial.rename(target)
        copied.append(name.as_posix())
    return copied, kept


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="estimkit", description="A course on linear models with empty cells.")
    commands = parser.add_subparsers(dest="command", required=True)
    lab = commands.add_parser(
        "lab",
        help="put the course in a folder and open it in JupyterLab",
        epilog="Other options go to JupyterLab; give their values with '=', as in --port=8890.",
        allow_abbrev=False,
    )
    copy = commands.add_parser("copy", help="put the course in a folder without opening it")
    for command in (lab, copy):
        command.add_argument("folder", nargs="?", type=Path, help="default: the clone, or else ./estimkit-course")
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    parser = _parser()
    options, extra = parser.parse_known_args(arguments)
    bare = [word for word in extra if options.command == "copy" or not word.startswith("-")]
    if bare or {"--port", "--ip", "--browser", "--config"}.intersection(extra):
        parser.error(f"cannot use {' '.join(extra)}. JupyterLab's options go after 'lab', written as --name=value.")
    folder = (options.folder or (Path("estimkit-course") if _PACKAGED.is_dir() else material())).expanduser().resolve()
    try:
        copied, kept = copy_course(folder)
    except OSError as error:
        print(f"estimkit: cannot put the course in {folder}: {error.strerror}.", file=sys.stderr)
        return 1
    print(f"The course is in {folder}." + (f" Copied {counted(len(copied), 'file')}." if copied else ""), flush=True)
    if kept:
        print(f"Kept your {listing(kept)}. Rename a file to get a fresh copy of it next time.", flush=True)
    if options.command == "lab":
        from jupyterlab.labapp import LabApp

        os.chdir(folder)
        as_root = ["--allow-root"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
        settings = [f"--ServerApp.root_dir={folder}", f"--LabApp.default_url=/lab/tree/{START_PAGE}"]
        sys.argv = ["jupyter-lab", *settings, *as_root, *extra]
        LabApp.launch_instance()
    return 0
