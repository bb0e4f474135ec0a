"""What the bar at the top of the page asks of Python. The other side is static/bar.js."""

from base64 import b64decode, b64encode
from importlib import import_module
from typing import Any


def answer(channel: Any, message: dict[str, Any]) -> None:
    """Do what is asked, and close the channel with the result, or with what went wrong."""
    request = message["content"]["data"]
    try:
        result = {"result": _ACTIONS[request["action"]](request["given"])}
    except Exception as error:  # The bar would otherwise wait for ever.
        result = {"problem": str(error)}
    channel.close(result)


def _load(module: str) -> str:
    from IPython.core.interactiveshell import InteractiveShell

    with InteractiveShell.instance().builtin_trap:  # as in a cell, or pandas prints for a terminal
        return import_module(module).__name__


def _why_unsaved(_: object) -> str:
    from survteach.teaching.saved_answers import why_nothing_lasts

    return why_nothing_lasts()


def _download(_: object) -> str:
    from survteach.teaching.answer_archive import archive

    return b64encode(archive()).decode()


def _restore(files: dict[str, str]) -> str:
    from survteach.teaching.answer_archive import restore

    return restore({name: b64decode(content) for name, content in files.items()})


_ACTIONS: dict[str, Any] = {
    "load": _load,
    "why unsaved": _why_unsaved,
    "download": _download,
    "restore": _restore,
}
