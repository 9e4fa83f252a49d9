"""Install a built wheel, then a git URL, outside the checkout, and use each as a student would.

This needs a package index, which is why it is not among the tests.
"""

import os
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT))

from tests.course.serving import running_lab  # noqa: E402

LESSON = "notebooks/00-start-here.ipynb"


def course_files(folder: Path) -> list[Path]:
    patterns = ["notebooks/[0-9][0-9]-*.ipynb", "docs/*.md"]
    return sorted(path.relative_to(folder) for pattern in patterns for path in folder.glob(pattern))


def use(scripts: Path, course: Path) -> None:
    with running_lab([scripts / "epilib", "lab", course], course.parent) as lab:
        assert lab.url.path == f"/lab/tree/{LESSON}", lab.url
        assert lab.api(f"contents/{LESSON}")["type"] == "notebook"
        assert "epilib.course.saving | extension was successfully loaded" in lab.log.read_text()
    assert course_files(course) == course_files(ROOT), "lessons or docs are missing"
    nbval = [scripts / "pytest", "-q", "--nbval", "--nbval-current-env", LESSON]
    # Lesson 22 needs the shipped data too.
    subprocess.run([*nbval, *course.glob("notebooks/22-*.ipynb")], cwd=course, check=True)
    subprocess.run([scripts / "epilib", "export"], cwd=course, check=True)


def main(scratch: Path) -> None:
    venv.create(scratch / "env", with_pip=True)
    scripts = scratch / "env" / ("Scripts" if os.name == "nt" else "bin")
    pins = scratch / "pins.txt"
    pins.write_text((ROOT / "requirements.txt").read_text().replace("-e .\n", ""))

    def pip(*arguments: str | Path) -> None:
        command = [scripts / "python", "-m", "pip", "--quiet", *arguments]
        subprocess.run(command, cwd=scratch, check=True)

    pip("wheel", "--no-deps", ROOT)
    [wheel] = scratch.glob("epilib-*.whl")
    for name, source in ("wheel", wheel), ("git URL", f"git+{ROOT.as_uri()}"):
        print(f"==> Installing from a {name}", flush=True)
        pip("install", "--constraint", pins, source)
        use(scripts, scratch / f"from a {name}")
        pip("uninstall", "--yes", "epilib")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory(prefix="epilib check ") as folder:
        main(Path(folder))
