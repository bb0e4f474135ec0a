"""Reading a sample from a file."""

from pathlib import Path
from typing import Any

import pandas as pd

from survteach.data.samples import sample
from survteach.data.subjects import Sample


def read(path: str | Path, **columns: Any) -> Sample:
    """Read a sample from a CSV file."""
    return sample(pd.read_csv(path), **columns)
