"""The jobs that work on whole surveys."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

from . import _swathe
from ._errors import Error, SurveyWarning, error_from, warn
from ._inputs import Inputs, StrPath, expanded, resolve, resolve_one, resolve_survey
from ._keywords import ConvertKeywords, MapKeywords, ProcessingKeywords, WaterfallKeywords
from ._options import documented, encode
from ._plain_keywords import CopyKeywords, SimulateKeywords

if TYPE_CHECKING:
    from distributed import Client
    from typing_extensions import Unpack


@dataclass(frozen=True)
class Outcome:
    """What a job wrote, what it assumed, and the inputs that it could not use."""

    outputs: list[Path]
    warnings: list[SurveyWarning]
    failures: list[Error]


@dataclass(frozen=True)
class Finding:
    """One thing that is wrong with a file. Its `level` is `error`, `warning` or `note`."""

    level: str
    code: str
    message: str
    advice: str


@dataclass(frozen=True)
class FileCheck:
    """What is wrong with one file, the most serious first, and the products that can be made from it."""

    path: str
    format: str
    pings: int
    findings: list[Finding]
    products: list[str]


@dataclass(frozen=True)
class Check:
    """The check of each file that could be read, and the inputs that could not."""

    files: list[FileCheck]
    failures: list[Error]


def _failures(result: dict[str, Any], made_anything: bool) -> list[Error]:
    """Warns of the inputs that failed. If nothing came of the job, the first is raised."""
    failures = [error_from(failure) for failure in result["failures"]]
    rest = failures if made_anything else failures[1:]
    warn({"message": f"not used: {failure}", "code": "failed-input", "files": []} for failure in rest)
    if failures and not made_anything:
        raise failures[0]
    return failures


def _outcome(result: dict[str, Any]) -> Outcome:
    outputs = [Path(path) for path in result["outputs"]]
    return Outcome(outputs, warn(result["warnings"]), _failures(result, bool(outputs)))


@documented(MapKeywords, ProcessingKeywords)
def map(
    inputs: Inputs | None,
    output: StrPath,
    *,
    client: Client | None = None,
    storage_options: Mapping[str, Any] | None = None,
    **options: Unpack[MapKeywords],
) -> Outcome:
    """Makes GeoTIFFs of bathymetry, backscatter and side-scan, with a track and a report, in a folder.

    `inputs` are files, folders, patterns or fsspec URLs, or None for those of the `project`. `options` are the
    flags of `swathe map`, such as `resolution=0.5` and `crs=32631`. With a Dask `client`, its workers read the files.

    An input that cannot be used gives a warning and is in the outcome's `failures`; if none can, it is raised.
    """
    encoded = encode("map", options, ["client", "storage_options"], tables=expanded(output))
    resolved, cluster = resolve_survey(inputs, options.get("project"), storage_options), None
    if client is not None:
        from ._cluster import Cluster

        cluster = Cluster(client, resolved)
    return _outcome(_swathe.map(resolved, expanded(output), encoded, cluster))


@documented(ConvertKeywords, ProcessingKeywords)
def convert(
    inputs: Inputs | None,
    output: StrPath,
    *,
    storage_options: Mapping[str, Any] | None = None,
    **options: Unpack[ConvertKeywords],
) -> Outcome:
    """Writes the data of `inputs` as one file, in the format that the extension of `output` names.

    `options` are the flags of `swathe convert`, such as `table="pings"` and `overwrite=True`.
    """
    encoded = encode("convert", options, ["storage_options"])
    return _outcome(
        _swathe.convert(
            resolve_survey(inputs, options.get("project"), storage_options), expanded(output), encoded
        )
    )


@documented(ProcessingKeywords)
def check(
    inputs: Inputs | None = None,
    *,
    storage_options: Mapping[str, Any] | None = None,
    **options: Unpack[ProcessingKeywords],
) -> Check:
    """Says what is wrong with `inputs` and what can be made from them, with the flags of `swathe check`."""
    encoded = encode("check", options, ["storage_options"])
    result = _swathe.check(resolve_survey(inputs, options.get("project"), storage_options), encoded)
    warn(result["warnings"])
    files = [
        FileCheck(
            file["path"],
            file["format"],
            file["pings"],
            [Finding(f["level"], f["code"], f["message"], f["advice"]) for f in file["findings"]],
            [product["name"] for product in file["products"]],
        )
        for file in result["files"]
    ]
    return Check(files, _failures(result, bool(files)))


def info(inputs: Inputs, *, storage_options: Mapping[str, Any] | None = None) -> list[dict[str, Any]]:
    """What `swathe info --json` says of each file. One that cannot be read gives a warning; if none can, it is raised."""
    files, failures = _swathe.info(resolve(inputs, storage_options))
    _failures({"failures": failures}, bool(files))
    return files


@documented(CopyKeywords)
def copy(
    inputs: Inputs,
    output: StrPath,
    *,
    storage_options: Mapping[str, Any] | None = None,
    **options: Unpack[CopyKeywords],
) -> Outcome:
    """Copies, cuts, joins or splits files in their own format, with the flags of `swathe copy`."""
    flags: dict[str, object] = {}
    for name, value in options.items():
        if isinstance(value, datetime):
            value = value.isoformat()
        elif name == "area" and not isinstance(value, str | None):
            value = ",".join(str(edge) for edge in options["area"] or ())
        flags["from" if name == "from_" else name] = value
    encoded = encode("copy", flags, ["from_", "storage_options"])
    return _outcome(_swathe.copy(resolve(inputs, storage_options), expanded(output), encoded))


@documented(WaterfallKeywords, ProcessingKeywords)
def waterfall(
    path: StrPath,
    output: StrPath,
    *,
    storage_options: Mapping[str, Any] | None = None,
    **options: Unpack[WaterfallKeywords],
) -> Outcome:
    """Draws the side-scan, a section or the water column of one file as a PNG, with the flags of `swathe waterfall`."""
    encoded = encode("waterfall", options, ["storage_options"])
    return _outcome(_swathe.waterfall(resolve_one(path, storage_options), expanded(output), encoded))


@documented(SimulateKeywords)
def simulate(format: str, output: StrPath, **options: Unpack[SimulateKeywords]) -> Outcome:
    """Writes a simulated survey in `format`, such as `s7k`, into a folder, with the flags of `swathe simulate`."""
    return _outcome(_swathe.simulate(format, expanded(output), encode("simulate", options)))
