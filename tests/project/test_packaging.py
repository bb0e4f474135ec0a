"""The project as it is when installed somewhere else, as conda would install it, and its pins."""

import os
import re
import shutil
import subprocess
import sys
import tomllib

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import needs
from checkout import NOTEBOOKS, ROOT

USE = """
import pathlib, sys, survteach as sv
from survteach.bundled import folder
for place in (sv.__file__, folder("datasets"), folder("notebooks")):
    assert pathlib.Path(place).resolve().is_relative_to(sys.argv[1]), place
print(round(sv.logrank(sv.datasets.load("leukaemia")).results["chi2"], 2))
"""


def run(*command, cwd, **variables):
    outside_git = {name: value for name, value in os.environ.items() if name[:4] != "GIT_"}
    result = subprocess.run(
        command, cwd=cwd, env=outside_git | variables, capture_output=True, errors="replace"
    )
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def wheel(source):
    run(sys.executable, "-m", "hatchling", "build", "--target=wheel", cwd=source)
    (built,) = (source / "dist").glob("*.whl")
    return built


def git_url(source):
    git = [needs.git(), "-c", "user.name=test", "-c", "user.email=", "-c", "commit.gpgsign=false"]
    for step in (["init"], ["add", "."], ["commit", "--message=Everything"]):
        run(*git, *step, cwd=source)
    return f"git+{source.as_uri()}"


@pytest.mark.parametrize("package", [wheel, git_url])
def test_an_installed_copy_works_outside_the_checkout(package, tmp_path):
    source, site = tmp_path / "source", tmp_path.resolve() / "site"
    for name in ("survteach", "datasets", "notebooks"):
        shutil.copytree(ROOT / name, source / name)
    for name in ("pyproject.toml", "README.md", "LICENSE", ".gitignore"):
        shutil.copy(ROOT / name, source)
    offline = ["--no-index", "--no-deps", "--no-build-isolation", "--no-compile"]
    install = [sys.executable, "-m", "pip", "install", *offline, "--target", site]
    run(*install, package(source), cwd=tmp_path)
    source.rename(tmp_path / "gone")

    elsewhere = {"cwd": tmp_path, "PYTHONPATH": str(site)}
    assert run(sys.executable, "-c", USE, site, **elsewhere).strip() == "16.79"
    command = shutil.which("survteach", path=f"{site / 'bin'}{os.pathsep}{site / 'Scripts'}")
    run(command, "init", "my book", **elsewhere)
    assert names(tmp_path / "my book") == {"source", *(notebook.name for notebook in NOTEBOOKS)}
    assert names(site / "survteach" / "_bundled" / "datasets") == names(ROOT / "datasets")


def names(folder):
    return {file.name for file in folder.glob("[!.]*")}


def test_conda_gets_the_same_packages_as_pip():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    *conda, pip = yaml.safe_load((ROOT / "environment.yml").read_bytes())["dependencies"]
    listed = {each.replace("matplotlib-base", "matplotlib") for each in conda + pip["pip"]}
    assert listed == {
        f"python{project['requires-python']}",
        *project["dependencies"],
        *set(project["optional-dependencies"]["test"]) - {"survteach[site]"},
        *project["optional-dependencies"]["site"],
        "pip",
        "-e .",
    }


CONSTRAINTS = (ROOT / "constraints.txt").read_text(encoding="ascii").splitlines()
PINS = [line for line in CONSTRAINTS if not line.startswith("#")]


def test_the_tested_versions_name_no_host_or_folder():
    assert [line for line in CONSTRAINTS if re.search(r"[/\\@]", line)] == []
    assert [line for line in PINS if not re.fullmatch(r"[a-z0-9-]+==[\w.]+( ; .+)?", line)] == []


@pytest.mark.parametrize("python", ["3.11.2", "3.11.9", "3.12.0", "3.13.0", "3.14.0", "3.15.0"])
@pytest.mark.parametrize(
    "computer",
    ["nt win32 AMD64", "posix darwin x86_64", "posix darwin arm64", "posix linux x86_64"],
)
def test_each_requirement_has_one_tested_version_and_it_meets_the_bounds(python, computer):
    place = dict(
        zip(["os_name", "sys_platform", "platform_machine"], computer.split(), strict=True)
    )
    place |= {"python_full_version": python, "python_version": python[:4]}

    def applying(lines):
        return [x for x in map(Requirement, lines) if not x.marker or x.marker.evaluate(place)]

    settings = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    extras = settings["project"]["optional-dependencies"]
    wanted = [
        *settings["project"]["dependencies"],
        *(line for name in extras if name != "benchmark" for line in extras[name]),
        *settings["build-system"]["requires"],
        *settings["dependency-groups"]["installing"],
        *settings["tool"]["uv"]["constraint-dependencies"],
    ]
    pins = [(pin.name, str(pin.specifier).removeprefix("==")) for pin in applying(PINS)]
    tested = dict(pins)
    assert len(tested) == len(pins)
    for each in applying(line for line in wanted if not line.startswith("survteach")):
        assert tested[canonicalize_name(each.name)] in each.specifier, each
