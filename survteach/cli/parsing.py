"""What every command's parser shares."""

import argparse
from typing import Any, TypeAlias

Commands: TypeAlias = "argparse._SubParsersAction[Any]"
ERROR = 2  # The exit status, as in argparse. 1 is kept for working that is wrong.
