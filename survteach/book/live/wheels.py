"""Wheels for the browser, made from what is installed here, so that nothing need be downloaded."""

import io
from collections.abc import Iterator
from importlib.metadata import Distribution
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from survteach import __version__, bundled

Files = dict[str, bytes]  # by their paths

_PACKAGE = bundled.CONTENT.parent
_NOT_FOR_A_BROWSER = ("book/", "cli/", "_bundled/", "__main__.py")
_THIS_MACHINES = {".pyc", ".so", ".pyd", ".dylib", ".dll"}  # Any that we pack has a fallback.
_RECORDS_OF_AN_INSTALL = {"RECORD", "INSTALLER", "REQUESTED", "direct_url.json"}


def zipped(files: Files) -> bytes:
    """An archive that is the same whenever it is made, so that browsers may keep their copies."""
    with ZipFile(content := io.BytesIO(), "w") as archive:
        for name in sorted(files):
            archive.writestr(ZipInfo(name), files[name], ZIP_DEFLATED)
    return content.getvalue()


def unzipped(content: bytes) -> Files:
    """The files in an archive."""
    with ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist() if name[-1] != "/"}


def files_under(folder: Path, prefix: str = "") -> Iterator[tuple[str, bytes]]:
    """The path and the content of everything in a folder."""
    for file in sorted(folder.rglob("*")):
        if file.is_file() and "__pycache__" not in file.parts:
            yield prefix + file.relative_to(folder).as_posix(), file.read_bytes()


def installed_files(package: Distribution) -> Files:
    """The files of a package that is written in Python alone."""
    if not package.files:
        raise ValueError(f"{package.name} has no list of its files. Install it again, with pip.")
    return {
        file.as_posix(): file.read_binary()
        for file in package.files
        if not {"..", "tests"} & set(file.parts)
        and file.suffix not in _THIS_MACHINES
        and file.name not in _RECORDS_OF_AN_INSTALL
    }


def our_files() -> Files:
    """The library and its data, without the parts that need JupyterLab, nbconvert or math-core."""
    library = (x for x in files_under(_PACKAGE) if not x[0].startswith(_NOT_FOR_A_BROWSER))
    return {
        **{f"survteach/{name}": content for name, content in library},
        **dict(files_under(bundled.folder("datasets"), "survteach/_bundled/datasets/")),
        # It stands apart, so that it can run before survteach, which takes seconds to import.
        **dict(files_under(Path(__file__).with_name("in_browser"), "survteach_in_browser/")),
        f"survteach-{__version__}.data/data/etc/ipython/startup/survteach.py": (
            b"__import__('survteach_in_browser').start()\n"
        ),
        **described("survteach", __version__),
    }


def described(name: str, version: str) -> Files:
    """The least that a wheel can say about itself."""
    text = f"Metadata-Version: 2.1\nName: {name}\nVersion: {version}\n"
    return {f"{name}-{version}.dist-info/METADATA": text.encode()}
