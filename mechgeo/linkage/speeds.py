"""How the inputs move in time."""

from collections.abc import Mapping
from typing import Any

import numpy as np


class Speeds(dict[str, Any]):
    """The speed of each input, in degrees or mm a second: a number, or one for each position.

    Attributes:
        accelerations: The same for the inputs that have one, in degrees or mm a second squared.
    """

    def __init__(
        self, speeds: Mapping[str, Any], accelerations: Mapping[str, Any] | None = None
    ) -> None:
        super().__init__(speeds)
        self.accelerations = {
            name: rate for name, rate in (accelerations or {}).items() if np.any(rate)
        }

    @staticmethod
    def of(speeds: Mapping[str, Any] | None) -> "Speeds":
        """These speeds, which are steady if they come as a plain mapping."""
        return speeds if isinstance(speeds, Speeds) else Speeds(speeds or {})

    @property
    def vary(self) -> bool:
        """Whether they differ from position to position."""
        return any(np.ndim(rate) for rate in (*self.values(), *self.accelerations.values()))

    def at(self, positions: Any) -> "Speeds":
        """Those at one position, or at some, by index."""

        def picked(rates: Mapping[str, Any]) -> dict[str, Any]:
            return {
                name: rate[positions] if np.ndim(rate) else rate for name, rate in rates.items()
            }

        return Speeds(picked(self), picked(self.accelerations))
