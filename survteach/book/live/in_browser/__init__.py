"""What runs in the browser's Python as it starts. Its name there is ``survteach_in_browser``."""

import sys
import sysconfig
from pathlib import Path


def start() -> None:
    """Get ready to fetch packages, and to answer the bar."""
    import comm
    from IPython.core.interactiveshell import InteractiveShell

    from .bar import answer
    from .on_demand import OnDemand

    sys.meta_path.append(OnDemand())
    # The working folder is in the browser's storage, which is slow to search at every import.
    sys.path.sort(key=lambda folder: folder == "")
    # With no time zones here, importing pandas would spend a second or two unpacking others.
    Path("/usr/share").mkdir(parents=True, exist_ok=True)
    Path("/usr/share/zoneinfo").symlink_to(Path(sysconfig.get_path("purelib"), "pytz/zoneinfo"))
    InteractiveShell.instance().Completer.use_jedi = False  # The site does without it.
    comm.get_comm_manager().register_target("survteach", answer)
