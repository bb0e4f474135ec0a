"""Set up survteach and open the workbook.

    python start.py              open JupyterLab at the first chapter
    python start.py --port 9999  the same; any options are passed on to JupyterLab
    python start.py --update     the same, once your chapters have been brought up to date
    python start.py test         run the tests; any options are passed on to pytest

Everything is installed in the folder .venv, and your own copy of the notebooks is in my-workbook.
"""

# This file keeps to old syntax, so that an old Python gets far enough to be told that it is old.
import sys

OLDEST = (3, 11)

if __name__ == "__main__":
    if sys.version_info[:2] < OLDEST:
        sys.exit(
            "survteach needs Python {}.{} or later, but this is Python {}.{}.\n"
            "Install a newer one from https://www.python.org/downloads/ and run this again.\n"
            'If you have one, try "python3 start.py" or, on Windows, "py -3 start.py".'.format(
                *(OLDEST + sys.version_info[:2])
            )
        )
    if sys.argv[1:2] in (["-h"], ["--help"]):
        print(__doc__)
        sys.exit(0)

    import os

    sys.path.insert(0, os.path.join(os.path.dirname(os.path.abspath(__file__)), "tools"))
    from launch import main

    sys.exit(main(sys.argv[1:]))
