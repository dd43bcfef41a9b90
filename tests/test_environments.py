"""environment.yml, Binder, the workflows and `make` agree with pyproject.toml."""

import tomllib
from importlib.metadata import distribution

import pytest
import yaml
from packaging.requirements import Requirement

from emglab._core.content import README
from tools.python_version import NEWEST, OLDEST, complaint

ROOT = README.parent
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
PYTHONS = [f"3.{minor}" for minor in range(OLDEST[1], NEWEST[1] + 1)]


def load(path):
    return yaml.safe_load((ROOT / path).read_text("utf-8"))


def is_compiled(requirement):
    files = distribution(Requirement(requirement).name).files
    return any(file.suffix in (".so", ".pyd") for file in files)


def test_conda_supplies_the_compiled_libraries_and_pip_the_rest():
    _python, *listed, pip, from_pip = load("environment.yml")["dependencies"]
    assert (pip, from_pip) == ("pip", {"pip": ["-e ."]})
    wanted = PROJECT["dependencies"]
    edits = [
        f"add the line `  - {each}`" for each in wanted if is_compiled(each) and each not in listed
    ]
    edits += [f"remove the line `  - {each}`" for each in listed if each not in wanted]
    assert not edits, f"To match pyproject.toml, in environment.yml: {'; '.join(edits)}."


def test_every_file_claims_the_same_pythons():
    assert PROJECT["requires-python"] == f">={PYTHONS[0]}"
    claimed = [line.split()[-1] for line in PROJECT["classifiers"] if "Python :: 3." in line]
    assert claimed == PYTHONS
    assert load("environment.yml")["dependencies"][0] == f"python>={PYTHONS[0]},<3.{NEWEST[1] + 1}"
    assert load("binder/environment.yml")["dependencies"][0].removeprefix("python=") in PYTHONS
    tested = load(".github/workflows/test.yml")["jobs"]["test"]["strategy"]["matrix"]["python"]
    assert tested == [PYTHONS[0], PYTHONS[-1]]


@pytest.mark.parametrize(("version", "words"), [((3, 10), "3.10 is too old"), ((4, 0), "too new")])
def test_make_names_a_python_that_will_not_do(version, words, monkeypatch):
    monkeypatch.delenv("ANY_PYTHON", raising=False)
    assert words in complaint(version)
    assert complaint(OLDEST) is complaint(NEWEST) is None
