"""`epilib lab`: lay the course into a folder and open it in JupyterLab."""

import os
import sysconfig
from pathlib import Path

from .lessons import COURSE, files_under, lesson_files

FIRST_LESSON = "notebooks/00-start-here.ipynb"


def lay_out(folder: Path, course: Path = COURSE) -> int:
    """Copy in the lessons and the pages they link to, and count the files that were missing."""
    lesson_files(course / "notebooks")
    added = 0
    for source in files_under(course / "notebooks") + files_under(course / "docs"):
        target = folder / source.relative_to(course)
        if not os.path.lexists(target):
            target.parent.mkdir(parents=True, exist_ok=True)
            # Half a lesson would never be replaced, so it gets its name only once it is whole.
            draft = target.with_name(f".{target.name}.part")
            draft.write_bytes(source.read_bytes())
            draft.rename(target)
            added += 1
    return added


def launch(folder: Path, options: list[str]) -> None:
    from jupyterlab.labapp import LabApp

    # Kernels and terminals get this Python, even if the user has registered another.
    os.environ.setdefault("JUPYTER_PREFER_ENV_PATH", "1")
    os.environ["PATH"] = os.pathsep.join([sysconfig.get_path("scripts"), *os.get_exec_path()])
    os.chdir(folder)
    defaults = {"default_url": f"--LabApp.default_url=/lab/tree/{FIRST_LESSON}"}
    defaults["root_dir"] = f"--ServerApp.root_dir={Path.cwd()}"
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        defaults["allow_root"] = "--allow-root"
    # Jupyter refuses an option that is given twice, so the user's replaces ours.
    given = " ".join(options).replace("-", "_").replace("notebook_dir", "root_dir")
    LabApp.launch_instance([*options, *(v for name, v in defaults.items() if name not in given)])
