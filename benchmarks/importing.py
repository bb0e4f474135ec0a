"""``import survteach`` beside ``import pandas``, each in a new Python."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial

from measuring import Row, in_turn

LIMIT = 1.3
_TIMED = "import time; t = time.process_time(); import {}; print(time.process_time() - t)"


def rows() -> Iterator[Row]:
    """Both start from compiled files, as they do once installed."""
    with tempfile.TemporaryDirectory() as compiled:
        variables = os.environ | {"PYTHONPYCACHEPREFIX": compiled, "PYTHONDONTWRITEBYTECODE": ""}

        def import_ms(name: str) -> float:
            command = [sys.executable, "-c", _TIMED.format(name)]
            return 1000 * float(subprocess.check_output(command, env=variables))

        import_ms("survteach")
        imports = (partial(import_ms, name) for name in ("survteach", "pandas"))
        ours, theirs = in_turn(*imports, rounds=25, measure=lambda reported: reported())
    yield Row("`import survteach`", ours, "pandas", theirs, LIMIT)
