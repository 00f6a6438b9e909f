"""The result that a user gets from a run: its numbers, and the ways to show them."""

from __future__ import annotations

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mechgeo.check import stored
from mechgeo.check.result import ResultData

if TYPE_CHECKING:
    from mechgeo.export.solids.interference import Clearance

# The exporters are imported where they are used, since they take seconds to load.


class Result(ResultData):
    """The rows of a run from one side or both, their comparison, and the summary.

    Get one from `Model.run`, or from `Result.read`. Outputs and figures are in mm and degrees,
    and each input and dimension is in its own unit.

    Attributes:
        name: The model's name.
        title: Its title.
        parameters: The dimensions that are the same in every row.
        method: Which sides ran: "both", "graphical" or "analytic".
        inputs: The names of the inputs.
        outputs: The names of the outputs.
        points: Those of them that are points or vectors, with three coordinates.
        rows: A record of each position. `result[name]` gives one output for all of them.
        speeds: Each input's speed, in degrees or millimetres a second, unless a tie makes it vary.
        accelerations: The same for the acceleration of each input that has one.
        ties: The expression of each input that was given in terms of others.
        units: The unit of each input, dimension, output and figure.
        summaries: For each set of dimensions, its `at`, `graphical` and `analytic` figures.
        notes: What a reader of the rows should be told.
    """

    def assembly(
        self,
        row: int | None = None,
        *,
        width: float | None = None,
        fit: float | None = None,
        layers: Mapping[str, int] | None = None,
    ) -> Any:
        """Build the solid model at a row, with a part for each link.

        Args:
            row: The row's number, from 0. By default the first that assembles.
            width: The width of a bar in mm, which the other sizes follow. By default it suits the
                mechanism's size.
            fit: The gap in mm between a pin and its bore. By default 1/40 of the width.
            layers: For links of a planar or spherical mechanism, the layer to put each in, from 1
                next to the frame.

        Returns:
            A `cadquery.Assembly`.

        Raises:
            InputError: If the row does not assemble, the model has no rigid links, or a size does
                not suit it.
        """
        from mechgeo.export.solids import building

        return building.assembly(self, row, width, fit, layers)

    def clearance(
        self,
        row: int | None = None,
        *,
        width: float | None = None,
        fit: float | None = None,
        layers: Mapping[str, int] | None = None,
        whole_motion: bool = True,
    ) -> Clearance:
        """Measure the gaps between the parts of the solid model.

        Args:
            row: The row whose branch and dimensions are modelled, as for `assembly`.
            width: As for `assembly`.
            fit: As for `assembly`.
            layers: As for `assembly`.
            whole_motion: Whether to measure over the whole motion, or only at this result's rows.

        Returns:
            The least gap in mm between each two links (`gaps`), the `least` of those, and whether
            the model `collides`.

        Raises:
            InputError: As for `assembly`.
        """
        from mechgeo.export.solids import building

        return building.clearance(self, row, width, fit, layers, whole_motion)

    def export(self, *targets: str | PathLike[str], units: str | None = None) -> list[Path]:
        """Write files, as `-o` does. Each is written whole or not at all.

        Args:
            *targets: File names, whose endings choose the formats, or a folder such as `out/` for
                the usual set. A prefix such as `construction:` says what a file shows.
            units: The units of tables and sheets, such as "m,rad". By default the file's.

        Returns:
            The paths that were written.

        Raises:
            InputError: If a file cannot be written, or the result has nothing for it.
        """
        from mechgeo.export import writers

        return writers.write(self.shown_in(units), writers.plan(targets, self.name, self.sources))

    def _repr_html_(self) -> str:
        from mechgeo.export.report import page

        return page.inline(self)

    @staticmethod
    def read(path: str | PathLike[str]) -> Result:
        """Open a result that was stored as JSON.

        Args:
            path: A file that `--json` or `export` wrote, with this or an earlier release.

        Returns:
            A result with all of its numbers. It has no model, so it cannot be drawn.

        Raises:
            InputError: If the file cannot be read, or is no such result.
        """
        return Result(**stored.read_fields(Path(path)))
