"""The `epilib` command."""

import argparse
import sys
from pathlib import Path

from .lessons import COURSE, CourseError, lesson_files
from .refresh import refresh


def run_refresh(args: argparse.Namespace) -> int:
    status = 0
    for path in args.files or lesson_files(COURSE / "notebooks"):
        try:
            print(f"{path.name}: {'saved' if refresh(path) else 'unchanged'}", flush=True)
        except CourseError as error:
            print(error, file=sys.stderr)
            status = 1
    return status


def main(argv: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="epilib", description="A course on epidemic models.")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    command = commands.add_parser("refresh", help="re-execute lessons and save them clean")
    command.add_argument("files", nargs="*", type=Path, help="default: every lesson")
    command.set_defaults(run=run_refresh)
    args = parser.parse_args(argv)
    try:
        return args.run(args)
    except CourseError as error:
        print(error, file=sys.stderr)
        return 1
