"""Write STEP files of the construction, of the assembly, or of both."""

from __future__ import annotations

import logging
from collections import Counter
from pathlib import Path

from mechgeo import kernel
from mechgeo.errors import KernelError
from mechgeo.export.scene import DrawnPosition, NothingToShow, Scene, rgb
from mechgeo.export.solids.building import parts_of, solid_model, step_group
from mechgeo.export.solids.moving_links import NoLinks


def write(scene: Scene, path: Path) -> None:
    """Write the construction, with a group for each position."""
    kernel.step.write(_construction(scene, scene.result.name), path)


def write_assembly(scene: Scene, path: Path) -> None:
    """Write the assembly, with a part for each link."""
    parts, _ = parts_of(scene)
    kernel.step.write(step_group(scene.result.name, parts), path)


def write_both(scene: Scene, path: Path) -> None:
    """Write the construction, and beside it the assembly if one can be made."""
    groups = [_construction(scene, "construction")]
    try:
        groups.append(step_group("assembly", solid_model(scene).parts))
    except NoLinks:
        pass
    except (NothingToShow, KernelError) as error:
        logging.getLogger(__name__).warning(f"{path.name} has the construction alone: {error}")
    kernel.step.write(kernel.step.StepGroup(scene.result.name, groups), path)


def _construction(scene: Scene, name: str) -> kernel.step.StepGroup:
    return kernel.step.StepGroup(name, [_position(each) for each in scene.positions])


def _position(position: DrawnPosition) -> kernel.step.StepGroup:
    """Return a group with a part for each entity. Names that repeat are numbered."""
    parts = []
    uses: Counter[str] = Counter()
    for entity, shape in position.shapes:
        name = entity.name or entity.kind
        uses[name] += 1
        if uses[name] > 1:
            name = f"{name} {uses[name]}"
        red, green, blue = rgb(entity.layer)
        parts.append(kernel.step.StepPart(name, shape, (red / 255, green / 255, blue / 255)))
    return kernel.step.StepGroup(position.label, parts)
