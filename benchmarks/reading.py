"""read_cases on ever larger files: time and memory should grow in step with size.

    python -m benchmarks.reading [LARGEST_MB]

The baseline is pandas.read_csv on the same file, which parses it but checks and decides nothing.
Each reading has a process of its own, so that its peak memory is its own (Linux and macOS).
"""

import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from itertools import count
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pandas as pd

from epilib import read_cases
from epilib.data.cells import MAX_BYTES

DAYS = pd.date_range("2020-01-22", periods=1000).strftime("%Y-%m-%d").tolist()


def write(path: Path, layout: str, megabytes: float) -> int:
    """Invent counties, twenty to a state, until the file is full. Returns State 0's cases."""
    random, expected = np.random.default_rng(1), 0
    with path.open("w") as file:
        columns = ["date", "cases", "deaths"] if layout == "down" else DAYS
        print("state", "county", *columns, sep=",", file=file)
        for county in count():
            if file.tell() >= megabytes * 1e6:
                break
            cases = random.poisson(random.uniform(1, 200), len(DAYS)).cumsum().tolist()
            place = f"State {county // 20},County {county}"
            expected += cases[-1] * (county < 20)
            if layout == "down":
                rows = zip(DAYS, cases, strict=True)
                file.writelines(f"{place},{day},{n},{n // 50}\n" for day, n in rows)
            else:
                file.write(f"{place},{','.join(map(str, cases))}\n")
    return expected


def peak_megabytes() -> float:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / 1e6 if sys.platform == "darwin" else peak * 1024 / 1e6


def measure(path: Path, expected: int | None) -> tuple[float, float]:
    """CPU seconds and extra megabytes: of read_cases, or of pandas if nothing is expected."""
    memory, start = peak_megabytes(), time.process_time()
    if expected is None:
        pd.read_csv(path)
    else:
        assert read_cases(path, "State 0", quiet=True)["cases"].iloc[-1] == expected
    return time.process_time() - start, peak_megabytes() - memory


def main(largest: float) -> None:
    with (
        tempfile.TemporaryDirectory() as folder,
        ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool,
    ):
        path = Path(folder) / "cases.csv"
        print("dates    file MB  seconds  s per 100 MB  x pandas  memory MB  x file")
        for layout in ("down", "across"):
            for size in (largest / 16, largest / 4, largest):
                expected = write(path, layout, size)
                seconds, memory = pool.submit(measure, path, expected).result()
                baseline, _ = pool.submit(measure, path, None).result()
                print(
                    f"{layout:8}{size:8.1f}{seconds:9.2f}{100 * seconds / size:14.1f}"
                    f"{seconds / baseline:10.1f}{memory:11.0f}{memory / size:8.1f}"
                )
        with path.open("wb") as file:
            file.truncate(MAX_BYTES + 1)
        start = time.perf_counter()
        try:
            read_cases(path)
        except ValueError as error:
            print(f"Refused in {1000 * (time.perf_counter() - start):.1f} ms: {error}")


if __name__ == "__main__":
    main(float(sys.argv[1]) if sys.argv[1:] else 200)
