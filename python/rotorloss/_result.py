"""A job's result."""

import json
import warnings
from collections.abc import Iterable, Iterator, Mapping
from html import escape
from typing import TYPE_CHECKING, Any

from . import _native
from ._errors import Error, ValidityWarning
from ._pictures import Picture, as_html, cross_section

if TYPE_CHECKING:
    import pandas
    from numpy.typing import NDArray

    from .schema import _ResultFields
else:
    _ResultFields = dict

_MOST_ROWS_SHOWN = 24
_COLUMNS_SHOWN = (
    "speed_rpm",
    "current_peak_a",
    "segmentation.circumferential",
    "segmentation.axial",
    "loss_w.total",
    "loss_w.magnets",
    "torque_nm",
    "temperature_c.magnets_max",
)


class Result(_ResultFields):
    """The `result` object of the HTTP API, as a dict: `result["cases"][0]["loss_w"]["total"]`."""

    def __init__(self, fields: Mapping[str, Any], job: str) -> None:
        super().__init__(fields)
        self._job = job

    def to_dataframe(self) -> "pandas.DataFrame":
        """One row for each case, with its swept values and operating point. Needs pandas."""
        import pandas

        return pandas.DataFrame(list(self._rows()))

    def loss_map_arrays(self, segmentation: int = 0) -> "dict[str, NDArray[Any]]":
        """The loss map's axes, and the grids of one segmentation, indexed by speed first. Needs numpy."""
        if "loss_map" not in self:
            raise ValueError("this result has no loss map: give the job a `loss_map`, and no `sweep`")
        loss_map = self["loss_map"]
        return _arrays({key: own for key, own in loss_map.items() if key != "maps"} | loss_map["maps"][segmentation])

    def case_arrays(self, case: int = 0) -> "dict[str, NDArray[Any]]":
        """Every map, waveform and table of one case, by its path, such as `current_density.x_mm`. Needs numpy."""
        return _arrays(self["cases"][case])

    def cross_section(self) -> Picture:
        """The machine to scale."""
        return cross_section(self._job)

    def segmentation_plot(self) -> Picture:
        """The magnets' loss by segmentation, with the advised one outlined."""
        return Picture(_native.segmentation_svg(json.dumps(self)))

    def _rows(self) -> Iterator[dict[str, Any]]:
        sweep = self.get("sweep")
        for case in self["cases"]:
            row: dict[str, Any] = {}
            points = self.get("operating_points")
            if sweep:
                variant = sweep["variants"][case["variant"]]
                row.update(zip(sweep["fields"], variant["values"], strict=True))
                points = variant["result"].get("operating_points")
            if points:
                row.update(_scalars(points[case["operating_point"]]))
            row.update(_scalars(case))
            row.update((f"loss_w.sleeves[{index}]", loss) for index, loss in enumerate(case["loss_w"]["sleeves"]))
            yield row | {"warnings": " ".join(own["code"] for own in case["warnings"])}

    def _repr_html_(self) -> str:
        rows = [row for row, _ in zip(self._rows(), range(_MOST_ROWS_SHOWN), strict=False)]
        swept = self["sweep"]["fields"] if "sweep" in self else []
        columns = [name for name in (*swept, *_COLUMNS_SHOWN) if all(name in row for row in rows)]
        table = "".join(f"<th>{escape(name)}</th>" for name in columns)
        table += "".join("</tr><tr>" + "".join(f"<td>{row[name]:.5g}</td>" for name in columns) for row in rows)
        parts = [as_html(self.cross_section()), f"<table><tr>{table}</tr></table>"]
        if len(self["cases"]) > len(rows):
            parts.append(f"<p>The first {len(rows)} of {len(self['cases'])} cases.</p>")
        if "advice" in self or len({str(case["segmentation"]) for case in self["cases"]}) > 1:
            parts.append(as_html(self.segmentation_plot()))
        parts += (f"<p><b>{escape(code)}</b>: {escape(text)}</p>" for code, text in _first_warnings([self]).items())
        return "".join(parts)


def _leaves(fields: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in fields.items():
        if isinstance(value, dict):
            yield from _leaves(value, f"{prefix}{name}.")
        else:
            yield prefix + name, value


def _scalars(fields: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    return ((path, value) for path, value in _leaves(fields) if not isinstance(value, list))


def _arrays(fields: Mapping[str, Any]) -> "dict[str, NDArray[Any]]":
    """A list of objects gives one array for each of their fields. A null is NaN."""
    import numpy

    lists = {path: value for path, value in _leaves(fields) if isinstance(value, list) and value}
    for path in [path for path, value in lists.items() if isinstance(value[0], dict)]:
        rows = [dict(_leaves(row, f"{path}.")) for row in lists.pop(path)]
        lists |= {column: [row.get(column) for row in rows] for column in {name: 0 for row in rows for name in row}}
    arrays = {}
    for path, value in lists.items():
        try:
            array = numpy.array(value)
            arrays[path] = array.astype(float) if array.dtype == object else array
        except (TypeError, ValueError):
            arrays[path] = numpy.fromiter(value, object)
    return arrays


def _first_warnings(outcomes: Iterable[Result | Error]) -> dict[str, str]:
    first: dict[str, str] = {}
    for result in outcomes:
        if isinstance(result, Result):
            variants = [own["result"] for own in result["sweep"]["variants"]] if "sweep" in result else []
            advices = [own["advice"] for own in (result, *variants) if "advice" in own]
            for holder in (*result["cases"], *advices):
                for warning in holder["warnings"]:
                    first.setdefault(warning["code"], warning["message"])
    return first


def issue_warnings(outcomes: Iterable[Result | Error]) -> None:
    """Once for each code, from the line that called the function that calls this."""
    for code, message in _first_warnings(outcomes).items():
        warnings.warn(ValidityWarning(code, message), stacklevel=3)
