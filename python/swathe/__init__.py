"""Seabed-survey sonar data from vendor formats to arrays, tables and maps.

`open` reads one file of any format. `map`, `convert` and `check` work on whole surveys, as the commands do.
"""

from . import _swathe, dask
from ._calibration import Calibration, Estimate, calibrate
from ._errors import Error, FormatError, NotFoundError, ReadWriteError, SurveyWarning, UsageError
from ._file import Channel, File, Record, open
from ._jobs import Check, FileCheck, Finding, Outcome, check, convert, map
from ._pings import Beams, Ping, Pings, SideScan

__version__: str = _swathe.VERSION

__all__ = [
    "Beams",
    "Calibration",
    "Channel",
    "Check",
    "Error",
    "Estimate",
    "File",
    "FileCheck",
    "Finding",
    "FormatError",
    "NotFoundError",
    "Outcome",
    "Ping",
    "Pings",
    "ReadWriteError",
    "Record",
    "SideScan",
    "SurveyWarning",
    "UsageError",
    "calibrate",
    "check",
    "convert",
    "dask",
    "map",
    "open",
]
