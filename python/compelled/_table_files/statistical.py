"""The files of SPSS, Stata and SAS, through pyreadstat."""

from __future__ import annotations

import io
import re
from collections.abc import Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from compelled._base.advice import advice
from compelled._errors import FormatError
from compelled._files import limits
from compelled._table_files.contents import Cells, Variables
from compelled._table_files.extras import require, unreadable
from compelled._table_files.isolation import isolated

_DAY = 86_400
# The first day of the year 1 and of the year 10,000, in seconds since 1970.
_CALENDAR = (-719_162 * _DAY, 2_932_897 * _DAY)
_SAS_MAGIC = rb"\0{12}\xc2\xea\x81"
_XPORT_RECORD = 80
# Where a header gives no count, pyreadstat sets 100,000 rows aside for each column that it reads.
_COLUMNS_AT_ONCE = 200


class Program(NamedTuple):
    name: str
    #: A date is a count from this day.
    epoch: str
    #: The display formats of dates, and the seconds that one unit of each stands for.
    dates: Mapping[str, float]


_SPSS = Program("SPSS", "1582-10-14", {r"[AEJS]?DATE|YMDHMS|MOYR|QYR|WKYR": 1})
_STATA = Program("Stata", "1960-01-01", {r"%-?t[cC](?![Hh])": 0.001, r"%-?t?d": _DAY})
_SAS = Program(
    "SAS",
    "1960-01-01",
    {
        r"DATETIME|DATEAMPM|MDYAMPM|DTDATE|(?:[BE]|IS)8601D[NTZ]": 1,
        r"(?:DATE|DDMMYY|MMDDYY|YYMM|MMYY|MONYY|YYMON|YYQ|JULIAN|W(?:EEK|ORD)DAT[EX]|(?:[BE]|IS)8601DA)"
        r"(?:DD)?[BCDNPS]?(?![A-Z_])": _DAY,
    },
)


class Format(NamedTuple):
    signature: bytes
    program: Program
    #: The function of pyreadstat.
    reader: str


_FORMATS = [
    Format(rb"\$FL[23]@\(#\)", _SPSS, "read_sav"),
    Format(rb"(?s).{40}ASCII SPSS PORT FILE", _SPSS, "read_por"),
    Format(rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01", _STATA, "read_dta"),
    Format(_SAS_MAGIC + rb"\x60", _SAS, "read_sas7bdat"),
    Format(rb"HEADER RECORD\*{7}LIB", _SAS, "read_xport"),
]
_UNREAD = {
    _SAS_MAGIC + rb"\x63": "this is a SAS catalog of formats, which holds no data. Give the sas7bdat file.",
    rb"\*\*COMPRESSED\*\* \*\*": "this is a SAS CPORT file. Save the data as sas7bdat, XPORT or CSV.",
    rb"(?s).{8}ENCRYPTEDSAV": "this SPSS file is encrypted. Save it without a password.",
}


def read(name: str, data: bytes, encoding: str | None) -> Variables | None:
    """Returns the variables of a file, or None if it is of none of these programs."""
    for signature, problem in _UNREAD.items():
        if re.match(signature, data):
            raise FormatError(problem, name)
    form = next((form for form in _FORMATS if re.match(form.signature, data)), None)
    if form is None:
        return None
    for module in ("pyreadstat", "pandas"):
        require(module, f"{form.program.name} files")
    if form.reader == "read_xport" and data.count(b"HEADER RECORD*******MEMB") > 1:
        raise FormatError("this SAS transport file holds several data sets. Save one on its own.", name)
    hint = advice(" If it opens elsewhere, its text may need {encoding}.")
    with unreadable(name, f"{form.program.name} file", hint):
        return isolated(partial(_variables, name, data, form, encoding))


def _variables(name: str, data: bytes, form: Format, encoding: str | None) -> Variables:
    """Codes that the file declares as missing, and the missing values .a to .z, arrive as NaN."""
    import pandas as pd

    reader = getattr(require("pyreadstat", f"{form.program.name} files"), form.reader)
    options = {"encoding": encoding} if encoding and form.reader != "read_por" else {}

    def parse(**part: object) -> Any:
        # pyreadstat would turn a duration of 25 hours into one o'clock.
        return reader(io.BytesIO(data), disable_datetime_conversion=True, **options, **part)

    about = parse(metadataonly=True)[1]
    rows, width = about.number_rows or 0, about.number_columns
    # Memory is set aside for every row that the header claims. Only compression fits a cell in under a byte.
    if rows * width > len(data) and not len(parse(row_offset=rows - 1, row_limit=1)[0]):
        raise EOFError(f"it lacks some of its {rows:,} rows")
    limits.check_cells(name, rows, width)
    if about.number_rows is None and width > _COLUMNS_AT_ONCE:
        groups = (about.column_names[i : i + _COLUMNS_AT_ONCE] for i in range(0, width, _COLUMNS_AT_ONCE))
        frame = pd.concat([parse(usecols=group)[0].copy() for group in groups], axis="columns")
    else:
        frame, about = parse()
    if len(frame) < rows or not _ends_well(data, form, len(frame), about):
        raise EOFError("it is cut short")
    if not all(isinstance(key, str) for key in frame):
        raise ValueError("a column has no name")
    if frame.empty:
        raise FormatError("the table has no rows.", name)
    found = Variables({}, {}, [])
    for key in about.column_names:
        series, kind = frame[key], about.readstat_variable_types[key]
        if kind == "string":
            codes, texts = series.mask(series == "").factorize()
            found.columns[key] = Cells(codes, texts.tolist())
        else:
            values = series.to_numpy(np.float32 if kind == "float" else float, na_value=np.nan)
            dates = _dates(values, about.original_variable_types[key] or "", form.program)
            found.columns[key] = dates or Cells(values, None)
        if labels := about.variable_value_labels.get(key):
            found.value_labels[key] = {code: text.strip() for code, text in labels.items() if text.strip()}
        elif form.program is _STATA and key in about.variable_to_label:
            found.lost_labels.append(key)
    return found


def _ends_well(data: bytes, form: Format, rows: int, about: Any) -> bool:
    """pyreadstat does not miss the end of a transport file, nor the value labels at the end of Stata's."""
    if form.reader == "read_xport":
        start = data.index(b"HEADER RECORD*******OBS") + _XPORT_RECORD
        rest = data[start + rows * sum(about.variable_storage_width.values()) :]
        return len(data) % _XPORT_RECORD == 0 and not rest.strip(b" \0")
    return not data.startswith(b"<stata_dta>") or b"</stata_dta>" in data[-1000:]


def _dates(values: NDArray[Any], display: str, program: Program) -> Cells | None:
    """Returns a column that is displayed as dates in ISO 8601."""
    unit = next((unit for pattern, unit in program.dates.items() if re.match(pattern, display)), None)
    if unit is None:
        return None
    present = ~np.isnan(values)
    seconds = values[present].astype(float) * unit + np.datetime64(program.epoch, "s").astype(int)
    if not ((_CALENDAR[0] <= seconds) & (seconds < _CALENDAR[1])).all():
        return None
    codes = np.full(len(values), -1)
    times, codes[present] = np.unique(np.rint(1000 * seconds).astype("datetime64[ms]"), return_inverse=True)
    return Cells(codes, np.datetime_as_string(times, "auto").tolist())
