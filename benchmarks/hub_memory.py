"""What a student costs a hub: memory, processor time and disk, with each chapter run in a browser.

It makes accounts and removes them again, so run it as root, with SURVTEACH_HUB set as in
docs/hub.md: ``python benchmarks/hub_memory.py``.

"Resident" counts shared libraries in full for every process, which is the safe figure for a
container. "Share" (PSS) divides them among those who use them, so it adds up on one machine.
"""

import os
import sys
from pathlib import Path

from playwright.sync_api import sync_playwright

sys.path.append(str(Path(__file__).resolve().parent.parent / "tests"))
import needs
from real_hub import serve_class
from real_jupyterlab import Notebook

STUDENTS = 4
MB = 2**20


def usage(hub, user: str) -> tuple[float, float, float]:
    """Resident megabytes, share in megabytes, and processor seconds, of one user's processes."""
    processes = [each for each in hub.processes() if each.username() == user]
    memory = [each.memory_full_info() for each in processes]
    seconds = sum(each.cpu_times().user + each.cpu_times().system for each in processes)
    return sum(x.rss for x in memory) / MB, sum(x.pss for x in memory) / MB, seconds


def run_chapter(notebook: Notebook, name: str, *, alone: bool = True) -> None:
    """Open a chapter and run it, with or without the kernels of those opened before."""
    page = notebook.page
    page.evaluate("jupyterapp.shell.currentWidget.context.save()")
    notebook.command("application:close-all")
    if alone:
        page.evaluate("jupyterapp.serviceManager.sessions.shutdownAll()")
    page.evaluate(
        "async path => { await jupyterapp.commands.execute('docmanager:open', {path}) }", name
    )
    Notebook(page).run_all()


def report(what: str, *usages: tuple[float, float, float]) -> None:
    """Print the mean memory."""
    resident, share, _ = (sum(column) / len(usages) for column in zip(*usages, strict=True))
    print(f"{what:60}{resident:6.0f} MB resident{share:6.0f} MB share", flush=True)


def main() -> None:
    """Find the largest chapter, then have the whole class run it."""
    chromium = needs.chromium()
    with serve_class(needs.jupyterhub(), STUDENTS) as hub, sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=chromium, args=["--disable-background-networking"]
        )
        first, *others = hub.students
        (notebook,) = hub.arrive(browser, [first])
        print(f"Signing in: {usage(hub, first.name)[2]:.1f} processor seconds")
        chapters = {}
        for path in sorted((hub.release / "notebooks").glob("*.ipynb")):
            run_chapter(notebook, path.name)
            chapters[path.name] = usage(hub, first.name)
            (kernel,) = (x for x in hub.processes() if "ipykernel_launcher" in x.cmdline())
            seconds = kernel.cpu_times().user + kernel.cpu_times().system
            report(f"{path.name} ({seconds:.1f} processor seconds)", chapters[path.name])

        largest, *next_largest = sorted(chapters, key=chapters.get, reverse=True)[:3]
        notebooks = [notebook, *hub.arrive(browser, others)]
        for count, name in enumerate([largest, *next_largest], 1):
            for each in notebooks:
                run_chapter(each, name, alone=count == 1)
            usages = (usage(hub, student.name) for student in hub.students)
            report(f"Each of {STUDENTS} students, with the largest {count} running", *usages)
        report("The hub and its proxy", usage(hub, "root"))
        disk = sum(os.lstat(file).st_size for file in first.home.rglob("*"))
        print(f"A home folder, with every chapter run and saved: {disk / MB:.0f} MB")


if __name__ == "__main__":
    main()
