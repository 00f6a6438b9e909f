"""The motion as an animated GIF: of the solid model, or where there is none, of the construction."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from matplotlib import get_data_path
from matplotlib.colors import to_rgb
from PIL import Image, ImageDraw, ImageFont

from mechgeo.export import film
from mechgeo.export.lettering import one_line, settings
from mechgeo.export.motion import Array
from mechgeo.export.raster import Camera, Canvas, corner_normals
from mechgeo.export.scene import Scene, colour
from mechgeo.export.solids.building import solid_model
from mechgeo.export.solids.model import SolidModel
from mechgeo.export.solids.moving_links import NoLinks
from mechgeo.linkage.moves import moved, turned

WIDTH, HEIGHT, FRAMES, SECONDS = 640, 480, 60, 3.6
FINE = 2
"""Each frame is drawn this much larger, to smooth its edges."""
INK = "#23303d"

Shot = tuple[Canvas, dict[str, float], dict[str, Array]]
"""A picture, its inputs, and its named points."""


def write(scene: Scene, path: Path) -> None:
    try:
        model = solid_model(scene)
    except NoLinks:
        model = None
    font = ImageFont.truetype(Path(get_data_path(), "fonts", "ttf", "DejaVuSans.ttf"), 14)
    frames = []
    for canvas, at, points in _motion(model) if model else _construction(scene):
        frames.append(Image.fromarray(canvas.bytes()).reduce(FINE))
        pen = ImageDraw.Draw(frames[-1])
        pen.text((10, 8), one_line(scene.result.name)[:70], INK, font)
        pen.text(
            (10, HEIGHT - 24),
            settings({name: round(x, 1) for name, x in at.items()}, scene.result.units),
            INK,
            font,
        )
        for name, point in points.items():
            x, y, _ = canvas.camera.pixels(point) / FINE
            pen.text(
                (x + 9, y - 24), one_line(name)[:40], INK, font, stroke_width=2, stroke_fill="white"
            )
    first, *rest = _in_one_palette(frames)
    duration = 10 * round(100 * SECONDS / len(frames))
    first.save(path, "GIF", save_all=True, append_images=rest, duration=duration, loop=0)


def _in_one_palette(frames: list[Image.Image]) -> list[Image.Image]:
    """With a palette for each frame, the colours would flicker."""
    samples = np.concatenate(
        [np.asarray(frame) for frame in frames[:: 1 + len(frames) // 4]]
    ).reshape(-1, 3)
    inked = samples[samples.min(axis=1) < 244]  # so that white is the nearest colour to the paper
    inks = Image.fromarray(inked[None]).quantize(255, Image.Quantize.MEDIANCUT).getpalette() or []
    palette = Image.new("P", (1, 1))
    palette.putpalette([255, 255, 255, *inks])
    return [frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames]


def _motion(model: SolidModel) -> Iterator[Shot]:
    rig, every = model.rig, film.cycle(model.rig)
    order = [
        every[k] for k in np.unique(np.linspace(0, len(every), FRAMES, endpoint=False).astype(int))
    ]
    meshes = [(part, corner_normals(part.triangles)) for part in model.parts]
    reach, globe = film.reach(model, order), film.globe(model)
    camera = Camera.showing(reach, *film.view(model, reach), WIDTH * FINE, HEIGHT * FINE)
    paths = film.paths(rig, film.course(rig)[0])
    for index in order:
        canvas = Canvas(camera)
        if globe is not None:
            canvas.stroke(globe, to_rgb(film.GLOBE_COLOUR), FINE)
        for name, path in paths.items():
            canvas.stroke(path, to_rgb(model.colours[rig.named_points[name][0]]), FINE)
        for part, normals in meshes:
            move = rig.moves[part.name][index]
            canvas.shade(moved(move, part.triangles), normals @ turned(move, np.eye(3)).T, part.rgb)
        points = {
            name: moved(rig.moves[link][index], at) for name, (link, at) in rig.named_points.items()
        }
        yield canvas, rig.rows[index].at, points


def _construction(scene: Scene) -> Iterator[Shot]:
    every = [
        [film.figure(each.drawing, entity) for entity in each.drawing.entities]
        for each in scene.positions
    ]
    reach = np.concatenate([figure.points for figures in every for figure in figures])
    reach = reach[np.isfinite(reach[:, 0])]
    camera = Camera.showing(reach, *film.view(None, reach), WIDTH * FINE, HEIGHT * FINE)
    for position, figures in zip(scene.positions, every, strict=True):
        canvas, points = Canvas(camera), {}
        for figure in sorted(
            (each for each in figures if len(each.points)), key=lambda each: each.form == "skin"
        ):
            ink = to_rgb(colour(figure.entity.layer))
            if figure.form == "skin":
                triangles = figure.points.reshape(-1, 3, 3)
                canvas.shade(triangles, corner_normals(triangles), ink, opacity=0.35)
            elif figure.form == "lines":
                canvas.stroke(
                    figure.points, ink, FINE * (3 if figure.entity.kind == "link" else 1.3)
                )
            else:
                points[figure.entity.name] = figure.points[0]
                canvas.stroke(
                    figure.points + np.outer([-1, 1], camera.axes[0]) * FINE / camera.scale,
                    ink,
                    4 * FINE,
                )
        yield canvas, position.row.at, points
