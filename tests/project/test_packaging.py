"""The project as it is when installed somewhere else, and as conda would install it."""

import os
import shutil
import subprocess
import sys
import tomllib

import pytest
import yaml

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
