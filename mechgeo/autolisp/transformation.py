"""The transformations with which AutoCAD's commands move, turn, mirror and scale an entity."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from mechgeo import kernel
from mechgeo.quantities import positive
from mechgeo.vectors import ORIGIN, Vector


@dataclass(frozen=True)
class Transformation:
    """A translation, a rotation, a reflection or a scaling.

    Attributes:
        whole: The kernel's transformation of points.
        linear: The same about the origin, which is what it does to directions.
        mirrors: Whether it is a reflection.
        factor: What it multiplies lengths by.
    """

    whole: Any
    linear: Any
    mirrors: bool = False
    factor: float = 1.0

    @staticmethod
    def translation(by: Vector) -> Transformation:
        """Return the translation by a vector."""
        return Transformation(
            kernel.transform.translation(by), kernel.transform.translation(ORIGIN)
        )

    @staticmethod
    def rotation(origin: Vector, axis: Vector, degrees: float) -> Transformation:
        """Return the rotation about an axis through `origin`, by the right-hand rule."""
        whole = kernel.transform.rotation(origin, axis.unit(), degrees)
        linear = kernel.transform.rotation(ORIGIN, axis.unit(), degrees)
        return Transformation(whole, linear)

    @staticmethod
    def mirror(origin: Vector, normal: Vector) -> Transformation:
        """Return the reflection in a plane through `origin`."""
        whole = kernel.transform.reflection(origin, normal.unit())
        linear = kernel.transform.reflection(ORIGIN, normal.unit())
        return Transformation(whole, linear, mirrors=True)

    @staticmethod
    def scale(origin: Vector, factor: float) -> Transformation:
        """Return the scaling about `origin` by a positive factor."""
        checked = positive("a scale factor", factor)
        whole = kernel.transform.scaling(origin, checked)
        linear = kernel.transform.scaling(ORIGIN, checked)
        return Transformation(whole, linear, factor=factor)

    def point(self, point: Vector) -> Vector:
        """Return where a point goes."""
        return kernel.transform.transformed(point, self.whole)

    def vector(self, vector: Vector) -> Vector:
        """Return what a direction or an offset becomes."""
        return kernel.transform.transformed(vector, self.linear)
