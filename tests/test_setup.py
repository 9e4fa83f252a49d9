"""The three lists of dependencies agree, run.py does its job, and nbval is strict."""

import ast
import os
import shutil
import subprocess
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import run
from epilib.course.lessons import JHU_FILES
from tests.course.notebooks import code, printed, write

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]


def bounds(lines):
    return {canonicalize_name(r.name): r.specifier for r in map(Requirement, lines)}


DECLARED = bounds(PROJECT["dependencies"] + PROJECT["optional-dependencies"]["test"])


def test_environment_yml_lists_what_pyproject_does():
    *conda, pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    *from_pip, itself = pip["pip"]
    assert itself == "-e ."
    tools = bounds(["pip", "python" + PROJECT["requires-python"]])
    assert bounds(conda + from_pip) == DECLARED | tools


@pytest.mark.parametrize("python", ["3.11", "3.13", "3.15"])
def test_requirements_txt_pins_everything_within_its_bounds(python):
    lines = (ROOT / "requirements.txt").read_text().splitlines()
    itself, *lines = [line for line in lines if line and not line.startswith("#")]
    assert itself == "-e ."
    pins = {}
    for requirement in map(Requirement, lines):
        [pin] = requirement.specifier
        assert pin.operator == "==", requirement
        if not requirement.marker or requirement.marker.evaluate({"python_version": python}):
            pins[canonicalize_name(requirement.name)] = pin.version
    for name, bound in DECLARED.items():
        assert bound and pins[name] in bound, name


def test_whatever_epilib_imports_is_declared():
    imported = set()
    for path in ROOT.glob("epilib/**/*.py"):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                imported |= {alias.name.split(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and not node.level:
                imported.add(node.module.split(".")[0])
    providers, declared = packages_distributions(), set(bounds(PROJECT["dependencies"]))
    for module in imported - sys.stdlib_module_names - {"epilib"}:
        assert declared & set(map(canonicalize_name, providers[module])), module


@pytest.fixture
def steps(tmp_path, monkeypatch):
    """run.py in a folder of its own. The .venv is real; the commands it would run are recorded."""
    root = tmp_path / "my course"
    root.mkdir()
    for name in "requirements.txt", "pyproject.toml":
        shutil.copy(ROOT / name, root)
    monkeypatch.setattr(run, "PYTHON", str(root / Path(run.PYTHON).relative_to(run.ROOT)))
    for name in "STAMP", "VENV", "ROOT":
        monkeypatch.setattr(run, name, root / getattr(run, name).relative_to(run.ROOT))
    commands, succeeds = [], run.succeeds
    monkeypatch.setattr(run, "succeeds", lambda *words: "ensurepip" in words or succeeds(*words))
    monkeypatch.setattr(run, "step", lambda _, *words: commands.append(words))
    monkeypatch.setattr(run, "hand_over", lambda *words: commands.append(words))
    return commands


def installs(steps):
    return sum("install" in words for words in steps)


def test_set_up_is_repeated_only_when_something_changed(steps):
    run.main("setup")
    run.main("setup")
    assert installs(steps) == 1
    (run.ROOT / "requirements.txt").write_text("numpy")
    run.main("setup")
    assert installs(steps) == 2
    os.remove(run.PYTHON)
    run.main("setup")
    assert installs(steps) == 3 and os.path.exists(run.PYTHON)


def test_an_interrupted_install_is_taken_up_again(steps, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(SystemExit, match="again"):
        patch.setattr(run, "step", interrupt)
        run.main()
    [packages] = run.VENV.glob("[Ll]ib/**/site-packages")
    whole, partial = packages / "whole-1.dist-info", packages / "partial-1.dist-info"
    whole.mkdir()
    partial.mkdir()
    (whole / "INSTALLER").touch()
    run.main("setup")
    assert installs(steps) == 1 and whole.exists() and not partial.exists()


def test_arguments_are_passed_on(steps):
    run.main("--port", "9000")
    assert steps[-1] == ("-m", "epilib", "lab", str(run.ROOT), "--port", "9000")
    run.main("test", "-k", "two words")
    assert steps[-1][-2:] == ("-k", "two words") and "--nbval" in steps[-1]
    with pytest.raises(SystemExit, match="no command 'tset'"):
        run.main("tset")


@pytest.mark.slow
@pytest.mark.parametrize("data", [True, False])
def test_outputs_are_compared_unless_a_lessons_data_is_absent(tmp_path, data):
    root = tmp_path / "course"
    stale = code("print(1)", outputs=[printed("2\n")])
    write(root / "plain.ipynb", stale)
    write(root / "needy.ipynb", stale, code("1 / 0"), epilib={"needs": "jhu"})
    shutil.copy(ROOT / "conftest.py", root)
    if data:
        (tmp_path / "shared/data/jhu").mkdir(parents=True)
        for name in JHU_FILES:
            (tmp_path / "shared/data/jhu" / name).touch()
    command = [sys.executable, *run.PYTEST.split(), "-n", "0", "-rA"]
    report = subprocess.run(command, cwd=root, capture_output=True, text=True).stdout
    assert "FAILED plain.ipynb::Cell 0" in report
    assert f"{'FAILED' if data else 'PASSED'} needy.ipynb::Cell 0" in report
    assert "FAILED needy.ipynb::Cell 1" in report
