"""Fetching a package when it is first imported, so that the first result waits for few of them."""

import io
import sysconfig
from collections.abc import Sequence
from hashlib import sha256
from importlib import invalidate_caches
from importlib.machinery import ModuleSpec, PathFinder
from urllib.parse import urljoin
from zipfile import ZipFile


class OnDemand:
    """The last place where Python looks for a module."""

    def __init__(self) -> None:
        from pyodide_js import lockfile, lockfileBaseUrl

        self._waiting = {
            module: (urljoin(lockfileBaseUrl, package["file_name"]), package["sha256"])
            for package in lockfile.packages.to_py().values()
            for module in package["on_demand"]
        }

    def find_spec(
        self, name: str, path: Sequence[str] | None = None, target: object = None
    ) -> ModuleSpec | None:
        """Install the package that has this module, if the site has one."""
        if name not in self._waiting:
            return None
        address, digest = self._waiting[name]
        content = _fetched(address)
        if sha256(content).hexdigest() != digest:
            # Not an ImportError, which a library would take to mean that it must do without.
            raise ConnectionError(
                f"The package {name} could not be downloaded. Check your connection, and run this "
                "cell again. If that fails too, reload the page. Your answers are kept."
            )
        ZipFile(io.BytesIO(content)).extractall(sysconfig.get_path("purelib"))
        invalidate_caches()
        return PathFinder.find_spec(name, path)


def _fetched(address: str) -> bytes:
    """An import cannot await, so this blocks. It blocks only Python, and not the page."""
    from js import XMLHttpRequest
    from pyodide.ffi import JsException

    request = XMLHttpRequest.new()
    request.open("GET", address, False)
    request.responseType = "arraybuffer"
    try:
        request.send()
    except JsException:
        return b""
    content: bytes = request.response.to_bytes()
    return content
