"""Whatever form a job is given in, as JSON text."""

import json
import math
import os
from collections.abc import Iterable, Iterator, Mapping
from itertools import islice
from pathlib import Path
from typing import Any, TypeAlias

from . import _native
from ._errors import Error, Fault, InvalidInputError, from_faults

PathLike: TypeAlias = str | os.PathLike[str]
JobLike: TypeAlias = Mapping[str, Any] | bytes | PathLike

_MOST_FAULTS = 100
_DEEPEST = 128


def _plain(value: Any) -> Any:
    """numpy and pandas are known by their `tolist`, so that neither is imported."""
    if hasattr(value, "tolist") and type(plain := value.tolist()) is not type(value):
        return plain
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, range):
        return list(value)
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    raise TypeError(f"JSON has no {type(value).__name__}")


_ENCODER = json.JSONEncoder(allow_nan=False, separators=(",", ":"), default=_plain)


def _faults(value: Any, path: str, parents: tuple[int, ...] = ()) -> Iterator[Fault]:
    """The places that JSON cannot hold."""
    if id(value) in parents or len(parents) > _DEEPEST:
        yield Fault(path, "this holds itself, or is nested too deeply", f"up to {_DEEPEST} levels")
        return
    parents += (id(value),)
    if isinstance(value, dict):
        for key, item in value.items():
            if not isinstance(key, str):
                yield Fault(path, f"the key {key!r} is not text", "field names", repr(key))
            yield from _faults(item, f"{path}.{key}" if path else str(key), parents)
    elif isinstance(value, list | tuple):
        for index, item in enumerate(value):
            yield from _faults(item, f"{path}[{index}]", parents)
    elif isinstance(value, float):
        if not math.isfinite(value):
            yield Fault(path, f"{value} is not a finite number", "a finite number", float(value))
    elif not (value is None or isinstance(value, str | int)):
        try:
            yield from _faults(_plain(value), path, parents)
        except TypeError as error:
            yield Fault(path, str(error), "a number, text, a list or a dict", repr(value)[:80])


def encode(value: Any, path: str = "") -> str:
    try:
        return _native.plain_json(value) or _ENCODER.encode(value)
    except (TypeError, ValueError, RecursionError):
        raise from_faults(list(islice(_faults(value, path), _MOST_FAULTS))) from None


def read_file(path: PathLike) -> bytes:
    try:
        return Path(path).read_bytes()
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InvalidInputError(f"cannot read {os.fspath(path)[:200]!r}: {reason}", "malformed") from None


def document(job: JobLike) -> tuple[bytes, Path]:
    """The JSON, and the folder from which the files that it names are looked for."""
    if isinstance(job, bytes):
        return job, Path()
    if isinstance(job, str) and job.lstrip("\ufeff \t\r\n").startswith(("{", "[")):
        return job.encode(errors="replace"), Path()
    if isinstance(job, str | os.PathLike):
        return read_file(job), Path(job).parent
    return encode(job).encode(), Path()


def job_text(job: JobLike) -> str:
    """JSON that needs no file beside it."""
    if isinstance(job, dict) and '_file"' not in (text := encode(job)):
        return text
    return _native.inline_files(*document(job))


def job_texts(jobs: Iterable[JobLike]) -> list[str | Error]:
    """A job that cannot be read fails alone."""
    if isinstance(jobs, str | bytes | Mapping | os.PathLike):
        raise TypeError("solve_many takes a list of jobs: for one job, use solve")
    texts: list[str | Error] = []
    for job in jobs:
        try:
            texts.append(job_text(job))
        except Error as error:
            texts.append(error)
    return texts
