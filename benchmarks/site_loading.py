"""How long a new student waits on the site, beside a plain JupyterLite with the same packages.

Run it as ``python benchmarks/site_loading.py``. It needs Chromium and Node.js, and takes about
five minutes. It fails if the first result takes more than half as long as the plain build's.
"""

import gzip
import json
import shutil
import subprocess
import sys
import time
from hashlib import sha256
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from urllib.parse import unquote, urlsplit

from playwright.sync_api import sync_playwright

from survteach.book.live import packages, pyodide, wheels
from survteach.bundled import folder
from survteach.cli import main as survteach

sys.path.append(str(Path(__file__).resolve().parent.parent / "tests"))
from real_pyodide import copy_of_pyodide
from real_site import ONLY_LOOPBACK, hosting

CHAPTER = "00_start_here.ipynb"
ROUNDS = 3
PAGES = {"plain": "plain/lab", "ours": "ours/live/notebooks"}
_NOTEBOOK = "window.jupyterapp?.shell.currentWidget"
_RUN = f"""async number => {{
    const cells = {_NOTEBOOK}.content.widgets.filter(cell => cell.model.type == "code");
    for (const cell of cells.slice(...number)) {{
        const reply = await cell.constructor.execute(cell, {_NOTEBOOK}.sessionContext);
        if (reply.content.status != "ok") throw new Error(reply.content.traceback.join());
    }}
}}"""


def build_plain(copy: Path, place: Path) -> None:
    """JupyterLite as it comes, with survteach and all that it needs listed in Pyodide's lock."""
    lite = place.with_name("lite")
    ours = shutil.copytree(copy, lite / "static" / "pyodide")
    shutil.copytree(folder("notebooks"), lite / "files")
    source = pyodide.copy_at(copy, lite)
    shelf = packages.Shelf(source, lite)
    needed = shelf.take(["comm", *packages.FIRST, *packages.SOON, *packages.SELDOM, "survteach"])
    for name in (name for name in needed if not source.has(name)):
        package = shelf.found[name]
        files = {path: x for path, x in package.files.items() if ".data/" not in path}
        file = ours / f"{name.replace('-', '_')}-{package.version}-py3-none-any.whl"
        file.write_bytes(wheels.zipped(files))
        source.lock["packages"][name] = {
            **source.lock["packages"]["six"],
            "name": name,
            "version": package.version,
            "imports": package.imports,
            "file_name": file.name,
            "sha256": sha256(file.read_bytes()).hexdigest(),
            "depends": [x for x in needed if x != name] if name == "survteach" else [],
        }
    (ours / pyodide.LOCK).write_text(json.dumps(source.lock), encoding="utf-8")
    config = {"jupyter-config-data": {"exposeAppInBrowser": True}}
    (lite / "jupyter-lite.json").write_text(json.dumps(config), encoding="utf-8")
    command = [sys.executable, "-m", "jupyterlite_core", "build", f"--output-dir={place}"]
    subprocess.run(command, cwd=lite, check=True, capture_output=True)


def visit(playwright, root: Path, path: str) -> dict[str, float]:
    """A first visit, by a student who runs the cells as soon as they can."""
    browser = playwright.chromium.launch(
        executable_path=shutil.which("chromium"), args=ONLY_LOOPBACK
    )
    with hosting(root) as host:
        page, start, found = browser.new_page(), time.monotonic(), {}
        page.set_default_timeout(600_000)
        page.goto(f"{host.url}/{path}/index.html?path={CHAPTER}")
        page.get_by_role("heading", name="0. Start here").wait_for()
        found["The chapter can be read (s)"] = time.monotonic() - start
        page.wait_for_function(f"{_NOTEBOOK}?.sessionContext?.session?.kernel", polling=100)
        page.evaluate(_RUN, [0, 1])
        found["The first result (s)"] = time.monotonic() - start
        page.evaluate(_RUN, [1])
        found["Every cell has run (s)"] = time.monotonic() - start
        browser.close()
    files = {root / unquote(urlsplit(address).path[1:]) for _, address in host.asked}
    sizes = (len(gzip.compress(file.read_bytes(), 6)) for file in files if file.is_file())
    return found | {"The files fetched, compressed (MB)": sum(sizes) / 1e6}


def main() -> int:
    """Print the medians of a few visits to each, made in turn."""
    copy = copy_of_pyodide(shutil.which("npm"))
    with TemporaryDirectory() as scratch, sync_playwright() as playwright:
        root = Path(scratch)
        build_plain(copy, root / "plain")
        survteach(["site", str(root / "ours"), "--pyodide", str(copy)])
        rounds = [[visit(playwright, root, x) for x in PAGES.values()] for _ in range(ROUNDS)]
    print("| | Plain build | The site | Ratio |\n|:--|--:|--:|--:|")
    ratios = {}
    for name in rounds[0][0]:
        plain, ours = (median(each[side][name] for each in rounds) for side in (0, 1))
        ratios[name] = ours / plain
        print(f"| {name} | {plain:.1f} | {ours:.1f} | {ratios[name]:.2f} |")
    return int(ratios["The first result (s)"] > 0.5)


if __name__ == "__main__":
    sys.exit(main())
