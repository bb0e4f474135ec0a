"""What ``survteach site`` gathers, and what it refuses. tests/browser works the real site."""

import json
import shutil
import tomllib
from hashlib import sha256

import pytest
import yaml
from packaging.requirements import Requirement

from checkout import ROOT
from survteach.book import saving
from survteach.book.live import packages, pyodide, wheels
from survteach.book.live.python import python
from survteach.cli import main

COMPILED = ["numpy", "pandas", "scipy", "matplotlib"]


@pytest.fixture
def copy(tmp_path):
    """A make-believe Pyodide, which holds only what could not come from this machine."""
    (folder := tmp_path / "download" / "pyodide").mkdir(parents=True)
    for name in pyodide.RUNTIME:
        (folder / name).write_bytes(wheels.zipped({"os.py": b""}))
    lock = pyodide.public().lock
    for name in [*COMPILED, "micropip"]:
        content = wheels.zipped({f"{name}/__init__.py": b""})
        lock["packages"][name] |= {"sha256": sha256(content).hexdigest(), "depends": []}
        (folder / lock["packages"][name]["file_name"]).write_bytes(content)
    (folder / pyodide.LOCK).write_text(json.dumps(lock))
    return folder


def test_the_browser_gets_every_dependency_but_those_that_serve_or_write_pages(tmp_path):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    taken = packages.Shelf(pyodide.public(), tmp_path).take(
        packages.FIRST + packages.SOON + packages.SELDOM
    )
    left = {Requirement(each).name for each in project["dependencies"]} - set(taken)
    assert left == {"jinja2", "jupyterlab", "math-core", "nbconvert"}
    sources = b"".join(x for name, x in wheels.our_files().items() if name.endswith(".py"))
    for name in left:
        for statement in ("import", "from"):
            assert f"{statement} {name.replace('-', '_')}".encode() not in sources


def test_what_a_copy_lacks_comes_from_here_if_it_is_python_alone(copy, tmp_path):
    shelf = packages.Shelf(pyodide.copy_at(copy, tmp_path), tmp_path)
    taken = shelf.take(["formulaic", "ipython"])
    assert {"wrapt", "narwhals", "traitlets", "scipy"} <= set(taken)
    assert not {"psutil", "pexpect"} & set(taken)
    assert list(shelf.found["scipy"].files) == ["scipy/__init__.py"]
    assert "wrapt/__init__.py" in shelf.found["wrapt"].files
    assert not [x for x in shelf.found["wrapt"].files if x.endswith((".so", ".pyd", ".pyc"))]
    with pytest.raises(ValueError, match=r"lacks pillow\. Download pyodide-"):
        shelf.take(["pillow"])


@pytest.mark.parametrize(
    ("node", "words"), [(None, "Node.js is not installed"), ("python", "could not run Pyodide")]
)
def test_without_node_or_calamine_a_site_is_made_and_says_so(node, words, copy, monkeypatch):
    found = node and shutil.which(node)
    monkeypatch.setattr(shutil, "which", lambda name: found)
    monkeypatch.setattr(packages, "AT_START", ["pandas"])
    monkeypatch.setattr(packages, "SOON", ["scipy"])
    monkeypatch.setattr(packages, "SELDOM", ["python-calamine"])
    made = python(
        pyodide.copy_at(copy, copy), copy.parent / "kernel", copy / "x", (told := []).append
    )
    assert "cannot upload Excel workbooks" in told[0]
    assert words in told[-1]
    assert wheels.unzipped(made.files[made.soon[0]]) == {"scipy/__init__.py": b""}
    assert {x.removeprefix("./") for x in made.first} < made.files.keys()


@pytest.mark.parametrize("kind", ["", "bztar", "gztar", "zip"])
def test_pyodide_may_be_a_folder_or_an_archive(kind, copy, tmp_path):
    given = shutil.make_archive(tmp_path / "given", kind, copy.parent) if kind else copy.parent
    assert pyodide.copy_at(tmp_path / given, tmp_path / "scratch").wheel("numpy").startswith(b"PK")


def test_a_damaged_package_is_refused(copy, tmp_path):
    next(copy.glob("numpy*")).write_bytes(b"half")
    with pytest.raises(ValueError, match=r"numpy-.*whl is not the file that pyodide-lock\.json"):
        pyodide.copy_at(copy, tmp_path).wheel("numpy")


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        (pyodide.LOCK, None, "it has no pyodide-lock.json"),
        (pyodide.LOCK, "{", "cannot be read"),
        (pyodide.LOCK, '{"info": {"python": "3.13.2"}, "packages": {}}', "3.13.2, not 3.14"),
        ("pyodide.asm.wasm", None, "has no pyodide.asm.wasm"),
    ],
)
def test_the_wrong_pyodide_is_explained(name, content, words, copy, tmp_path, capsys):
    (copy / name).write_text(content) if content else (copy / name).unlink()
    assert main(["site", str(tmp_path / "site"), "--pyodide", str(copy)]) == 2
    assert words in capsys.readouterr().err
    assert not (tmp_path / "site").exists()


@pytest.mark.parametrize(("name", "words"), [("gone", "There is no"), ("x.bz2", "not a whole")])
def test_a_path_that_is_no_pyodide_is_explained(name, words, tmp_path, capsys):
    (tmp_path / "x.bz2").write_bytes(b"BZh91AY")
    assert main(["site", str(tmp_path / "site"), "--pyodide", str(tmp_path / name)]) == 2
    assert words in capsys.readouterr().err


def test_without_the_extra_the_command_says_what_to_type(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr("survteach.book.live.jupyterlite.find_spec", lambda name: None)
    assert main(["site", str(tmp_path)]) == 2
    assert 'pip install --constraint constraints.txt ".[site]"' in capsys.readouterr().err


def test_a_new_version_replaces_our_files_in_every_folder_and_no_one_elses(tmp_path):
    saving.save({"live/old/a.whl": b"1", "live/b.js": b"1"}, tmp_path)
    (tmp_path / "live" / "mine.txt").write_bytes(b"mine")
    saving.save(new := {"live/new/a.whl": b"2", "live/b.js": b"2"}, tmp_path)
    found = dict(wheels.files_under(tmp_path))
    assert found == {**new, "live/mine.txt": b"mine", saving.RECORD: found[saving.RECORD]}
    assert not (tmp_path / "live" / "old").exists()
    for name in ("live/mine.txt", "live/mine.txt/c.js"):
        with pytest.raises(ValueError, match=r"Nothing was written.* live/mine\.txt in"):
            saving.save({"live/b.js": b"3", name: b"3"}, tmp_path)
    assert dict(wheels.files_under(tmp_path)) == found


def test_the_workflow_says_that_it_is_untried_and_fetches_the_tested_pyodide():
    text = (ROOT / ".github" / "workflows" / "pages.yml").read_text(encoding="utf-8")
    assert text.startswith("# NOT RUN.")
    assert yaml.safe_load(text)["env"]["PYODIDE"] == pyodide.VERSION
    assert f"pyodide-{pyodide.VERSION}.tar.bz2" in (ROOT / "docs" / "site.md").read_text("utf-8")
