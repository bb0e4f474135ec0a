"""Telling the reader when a widget has no kernel behind it.

Python cannot say so, since by then it is gone. So a notice always goes just above the widget, and a
style sheet hides it for as long as JupyterLab shows the widget to be connected. A notebook that is
not yet trusted loses its style sheets and its widgets alike, and so shows the notice and the still.
"""

from collections.abc import Callable
from typing import Any

from survteach.worksheet.display import to_html as html

NOT_RUNNING = "Run this cell to use it: click its code, then press Shift and Enter."

_NOTICE = ".jp-OutputArea-child:has(.sv-not-running)"
_WIDGET = ".jp-OutputArea-output > .widget-box"
_NO_KERNEL = ",".join(f"[data-status={x}]" for x in ("unknown", "connecting", "disconnected"))
# The kernel has been restarted; or it has stopped, as it does on a hub after an idle hour.
_CUT_OFF = (
    ".jupyter-widgets-disconnected,"
    f".jp-NotebookPanel:has(.jp-Notebook-ExecutionIndicator:is({_NO_KERNEL})) "
    ":is(.jp-OutputArea-child,.widget-box)"  # With *, every key pressed restyles the whole page.
)
_STYLE = (
    f"{_NOTICE}:not({_CUT_OFF}):has(+ * {_WIDGET}:not(.jupyter-widgets-disconnected))"
    "{display:none}"
    f"{_NOTICE} + * {_WIDGET}:is({_CUT_OFF})"
    "{opacity:0.35;filter:grayscale(1);pointer-events:none}"
    # JupyterLab's own sign, a broken link on every part, would push a grid's boxes out of line.
    f"{_NOTICE} + * .jupyter-widgets-disconnected::before{{display:none}}"
    # In place of a widget that it cannot find, JupyterLab writes "model not found".
    f"{_NOTICE} + * .jp-OutputArea-output.lm-Panel:not(:has(*)){{display:none}}"
    # Other programs do not show whether a widget is connected, so nothing is claimed there.
    "body:not([data-jp-theme-name]) .sv-not-running{display:none}"
)


class Live:
    """Inherit from this to be displayed as a widget that says when its cell needs running."""

    _repr_mimebundle_: Callable[..., Any]  # the widget, and a still

    def _ipython_display_(self) -> None:
        from IPython.display import publish_display_data

        shown = self._repr_mimebundle_()
        data, metadata = shown if isinstance(shown, tuple) else (shown, {})
        if hasattr(self, "_repr_html_"):
            data = {"text/html": self._repr_html_(), **data}
        words = html.paragraph(NOT_RUNNING, f"padding:6px 10px;{html.AMBER}")
        notice = f'<style>{_STYLE}</style><div class="sv-not-running">{words}</div>'
        publish_display_data({"text/html": notice})
        publish_display_data(data, metadata)
