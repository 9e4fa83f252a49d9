"""`epilib grade`: run handed-in notebooks and tabulate the verdicts of their checks."""

import csv
import re
import subprocess
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from queue import Empty

from jupyter_client.blocking.client import BlockingKernelClient
from jupyter_client.manager import KernelManager

from .checks import exercise_ids
from .lessons import CourseError, heading, kernel_options, read_notebook

RANK = ["unanswered", "wrong", "right"]
STARTUP_SECONDS = 180

# Runs in the kernel ahead of the student's cells. Verdicts go straight to a file: nothing that a
# notebook prints can pass for one, and they outlive a kernel that has to be killed.
RECORDER = """
import epilib
from epilib.course import checks

def recorded(exercise, answer, *, answers=None, _check=checks.check):
    verdict = _check(exercise, answer, answers=answers)
    if not answers:  # only the course's own answers count
        with open(LOG, "a", encoding="utf-8") as log:
            log.write(f"{verdict.exercise} {verdict.status}\\n")
    return verdict

epilib.check = checks.check = recorded
"""


@dataclass
class Result:
    student: str
    statuses: dict[str, str] = field(default_factory=dict)  # by exercise id
    note: str = ""

    @property
    def passed(self) -> int:
        return list(self.statuses.values()).count("right")


def grade(path: Path, student: str, seconds: float) -> Result:
    """Each exercise gets its best verdict. Whatever is wrong with the file goes in the note."""
    try:
        notebook = read_notebook(path)
    except CourseError:
        return Result(student, note="not a readable notebook")
    cells = [cell.source for cell in notebook.cells if cell.cell_type == "code"]
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        log, folder = Path(scratch, "verdicts"), Path(scratch, "notebooks")
        log.touch()
        folder.mkdir()
        note = run_cells(cells, folder, log, seconds)
        verdicts = re.findall(rf"(\d\d\.\d+) ({'|'.join(RANK)})\n", log.read_text("utf-8"))
    # Exercises that were deleted or never reached still count towards the total.
    lessons = set(re.findall(r"check\(\s*[\"'](\d\d)\.", "\n".join(cells)))
    lessons |= {exercise[:2] for exercise, _ in verdicts} | set((heading(notebook) or ())[:1])
    statuses = {exercise: "not run" for lesson in lessons for exercise in exercise_ids(lesson)}
    statuses |= dict(sorted(verdicts, key=lambda verdict: RANK.index(verdict[1])))
    return Result(student, statuses, note or ("" if statuses else "no exercises of this course"))


def run_cells(cells: list[str], folder: Path, log: Path, seconds: float) -> str:
    """Run on past errors, for `seconds` in all, and say what went wrong. Outputs are never read."""
    manager = KernelManager(**kernel_options())
    manager.start_kernel(
        cwd=str(folder),
        extra_arguments=["--HistoryManager.hist_file=:memory:"],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    )
    client = manager.client()
    notes = []
    try:
        client.start_channels(iopub=False, stdin=False, hb=False, control=False)
        recorder = f"exec({RECORDER!r}, {{'LOG': {str(log)!r}}})"
        if trouble := execute(manager, client, recorder, time.monotonic() + STARTUP_SECONDS):
            raise CourseError(f"Cannot start a kernel that imports epilib: {trouble}.")
        deadline = time.monotonic() + seconds
        for number, source in enumerate(cells, 1):
            if trouble := execute(manager, client, source, deadline):
                notes.append(f"{trouble} in code cell {number}")
            if trouble in ("out of time", "kernel died"):
                break
    finally:
        client.shell_channel.stop()
        manager.shutdown_kernel(now=True)
    if len(notes) > 3:
        notes[1:-1] = [f"{len(notes) - 2} more errors"]
    return "; ".join(notes)


def execute(manager: KernelManager, client: BlockingKernelClient, code: str, until: float) -> str:
    """The name of what went wrong, or nothing."""
    client.execute(code, allow_stdin=False, stop_on_error=False)
    while time.monotonic() < until:
        with suppress(Empty):
            return client.get_shell_msg(timeout=0.2)["content"].get("ename", "")
        if not manager.is_alive():
            return "kernel died"
    return "out of time"


def write_csv(results: list[Result], path: Path) -> None:
    seen = {exercise for result in results for exercise in result.statuses}
    exercises = sorted(seen, key=lambda exercise: [int(part) for part in exercise.split(".")])
    # The byte-order mark tells Excel that names are in UTF-8.
    with path.open("w", newline="", encoding="utf-8-sig", errors="replace") as file:
        writer = csv.writer(file, quoting=csv.QUOTE_NONNUMERIC)
        writer.writerow(["student", "passed", "out of", *(f"ex {e}" for e in exercises), "note"])
        for result in results:
            totals = [result.passed, len(result.statuses)]
            statuses = [result.statuses.get(exercise, "") for exercise in exercises]
            writer.writerow([as_text(result.student), *totals, *statuses, as_text(result.note)])


def as_text(text: str) -> str:
    """A leading apostrophe stops a spreadsheet from reading the text as a formula."""
    return "'" + text if re.match(r"[\s=+\-@]", text) else text
