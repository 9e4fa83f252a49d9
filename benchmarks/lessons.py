"""Each lesson's time for Run All, and the most memory that its kernel held (Linux)."""

import time

from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient
from nbformat.v4 import new_code_cell

from epilib.course.lessons import COURSE, kernel_options, lesson_files, read_notebook

PEAK = "print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"


def main() -> None:
    for path in lesson_files(COURSE / "notebooks"):
        notebook = read_notebook(path)
        notebook.cells.append(new_code_cell(PEAK))
        began = time.perf_counter()
        client = NotebookClient(notebook, AsyncKernelManager(**kernel_options()))
        client.execute(cwd=str(path.parent), cleanup_kc=True)
        megabytes = int(notebook.cells[-1].outputs[0].text) * 1024 / 1e6
        print(f"{path.stem:36} {time.perf_counter() - began:5.1f} s {megabytes:5.0f} MB")


if __name__ == "__main__":
    main()
