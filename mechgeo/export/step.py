"""STEP: the construction with a group for each position, the assembly with a part for each link, or both."""

import logging
from collections import Counter
from pathlib import Path

from mechgeo import kernel
from mechgeo.errors import KernelError
from mechgeo.export.scene import DrawnPosition, NothingToShow, Scene, rgb
from mechgeo.export.solids.building import parts_of, solid_model, tree
from mechgeo.export.solids.moving_links import NoLinks


def write(scene: Scene, path: Path) -> None:
    kernel.step.write(_construction(scene, scene.result.name), path)


def write_assembly(scene: Scene, path: Path) -> None:
    kernel.step.write(tree(scene.result.name, parts_of(scene)[0]), path)


def write_both(scene: Scene, path: Path) -> None:
    groups = [_construction(scene, "construction")]
    try:
        groups.append(tree("assembly", solid_model(scene).parts))
    except NoLinks:
        pass
    except (NothingToShow, KernelError) as error:
        logging.getLogger(__name__).warning(f"{path.name} has the construction alone: {error}")
    kernel.step.write(kernel.step.StepGroup(scene.result.name, groups), path)


def _construction(scene: Scene, name: str) -> "kernel.step.StepGroup":
    return kernel.step.StepGroup(
        name, [kernel.step.StepGroup(each.label, _parts(each)) for each in scene.positions]
    )


def _parts(position: DrawnPosition) -> list["kernel.step.StepPart"]:
    parts, seen = [], Counter[str]()
    for entity, shape in position.shapes:
        seen[name := entity.name or entity.kind] += 1
        red, green, blue = (channel / 255 for channel in rgb(entity.layer))
        parts.append(
            kernel.step.StepPart(
                name if seen[name] == 1 else f"{name} {seen[name]}", shape, (red, green, blue)
            )
        )
    return parts
