"""The files of Stata and SPSS, whose columns already have names and types."""

import io
import re
import tempfile
import warnings
from collections.abc import Hashable
from pathlib import Path
from typing import Any

import pandas as pd

from survteach.bundled import IN_A_BROWSER
from survteach.errors import DataError
from survteach.reading import size_limits
from survteach.reading.cells import as_text, folded, is_missing
from survteach.reading.grid import Table, ValueLabels
from survteach.reading.workbooks import refusing_damage

_NOT_KNOWN = re.compile(
    r"unknown|missing|refused|no (answer|data|response)|(don.t|do not) know"
    r"|not (known|stated|recorded|available|applicable|measured|done)"
)


def package_table(content: bytes, name: str) -> Table | None:
    """The data, with value labels in place of categories' codes; None for another kind of file."""
    if content.startswith((b"$FL2", b"$FL3")):
        return _labelled(*_spss(content))
    # Before Stata 13, a file began with nothing more telling than a version and a byte order.
    is_old_stata = name.lower().endswith(".dta") and content[1:2] in (b"\x01", b"\x02")
    if content.startswith(b"<stata_dta>") or is_old_stata:
        return _labelled(*_stata(content))
    return None


def _labelled(frame: pd.DataFrame, value_labels: ValueLabels) -> Table:
    """A column is categories if its values have labels, and numbers if only a few odd ones do."""
    cautions: list[str] = []
    notes: list[str] = []
    for name, labels in value_labels.items():
        codes = sorted(frame[name].dropna().unique().tolist())
        labelled = [code for code in codes if code in labels]
        unknown = [x for x in labelled if _is_unknown(labels[x])]
        is_measured = len(codes) > 2 * len(labelled) and len(codes) - len(labelled) > 2
        if (labelled != unknown and not is_measured) or len(labelled) == len(codes):
            shown = {code: labels.get(code, code) for code in codes}
            frame[name] = pd.Categorical(
                frame[name].map(shown), list(dict.fromkeys(shown.values()))
            )
            continue
        for code in labelled:
            how = "missing" if code in unknown else "a number like any other"
            said = f"In {name!r}, {as_text(code)} ({labels[code]!r}) is taken as {how}."
            (notes if code in unknown else cautions).append(said)
        frame[name] = frame[name].mask(frame[name].isin(unknown)) if unknown else frame[name]
    rows = list(range(1, len(frame) + 1))
    return Table(frame, rows, notes=(*notes,), cautions=(*cautions,), value_labels=value_labels)


def _is_unknown(label: Hashable) -> bool:
    return is_missing(label) or _NOT_KNOWN.fullmatch(folded(str(label))) is not None


def _stata(content: bytes) -> tuple[pd.DataFrame, ValueLabels]:
    with refusing_damage("a Stata file"), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about reading in parts, and about old encodings
        reader: Any
        with pd.read_stata(
            io.BytesIO(content), iterator=True, convert_categoricals=False
        ) as reader:
            columns = len(reader.variable_labels())
            most = min(size_limits.MOST_ROWS, size_limits.MOST_CELLS // columns)
            frame: pd.DataFrame = reader.read(most + 1)
            # pandas has no public way to say which set of labels each column uses.
            sets, used = reader.value_labels(), zip(frame.columns, reader._lbllist, strict=True)
    size_limits.check_shape(*frame.shape)
    # Stata's usual float has 7 digits, and would turn 0.1 into 0.10000000149.
    for name in frame.select_dtypes("float32"):
        frame[name] = frame[name].to_numpy().astype(str).astype(float)
    return frame, {name: {int(k): v for k, v in sets[x].items()} for name, x in used if x in sets}


def _spss(content: bytes) -> tuple[pd.DataFrame, ValueLabels]:
    try:
        import pyreadstat
    except ImportError:
        raise DataError(
            "An SPSS file cannot be read in a browser. Save the data from SPSS as xlsx."
            if IN_A_BROWSER
            else "Reading an SPSS file needs one more package. Run `pip install pyreadstat`, or "
            "save the data from SPSS as xlsx."
        ) from None
    with refusing_damage("an SPSS file"), tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "data.sav"
        path.write_bytes(content)
        _, about = pyreadstat.read_sav(str(path), metadataonly=True)
        size_limits.check_shape(about.number_rows or 0, about.number_columns)
        most = min(size_limits.MOST_ROWS, size_limits.MOST_CELLS // about.number_columns)
        frame: pd.DataFrame = pyreadstat.read_sav(str(path), row_limit=most + 1)[0]
    size_limits.check_shape(*frame.shape)
    return frame, about.variable_value_labels
