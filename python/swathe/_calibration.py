"""The patch test."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from . import _swathe
from ._inputs import Inputs, StrPath, expanded, resolve_survey
from ._jobs import Outcome, _outcome
from ._keywords import CalibrateKeywords, ProcessingKeywords
from ._options import documented, encode

if TYPE_CHECKING:
    from typing_extensions import Unpack


@dataclass(frozen=True)
class Estimate:
    """What a calibration found for one parameter. `value` is None if it is left alone, and `note` says why."""

    parameter: str
    head: int | None
    line: str | None
    before: float
    value: float | None
    deviation: float | None
    note: str | None


@dataclass(frozen=True)
class Calibration(Outcome):
    """The estimates, the median difference between lines in metres, and the error of the speed of sound."""

    estimates: list[Estimate]
    misfit_before: float | None
    misfit_after: float | None
    sound_speed_error: float | None


@documented(CalibrateKeywords, ProcessingKeywords)
def calibrate(
    inputs: Inputs | None,
    output: StrPath,
    *,
    storage_options: Mapping[str, Any] | None = None,
    **options: Unpack[CalibrateKeywords],
) -> Calibration:
    """Runs a patch test on lines that overlap, and writes the vessel file `output`, with a page beside it.

    `options` are the flags of `swathe calibrate`, such as `vessel="launch.toml"` and `overwrite=True`.
    """
    encoded = encode("calibrate", options, ["storage_options"])
    result = _swathe.calibrate(
        resolve_survey(inputs, options.get("project"), storage_options), expanded(output), encoded
    )
    return Calibration(
        **vars(_outcome(result)),
        estimates=[Estimate(**estimate) for estimate in result["estimates"]],
        misfit_before=result["misfit_before"],
        misfit_after=result["misfit_after"],
        sound_speed_error=result["sound_speed_error"],
    )
