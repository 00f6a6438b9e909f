"""Write the motion as an animated GIF: of the solid model, or if none, of the construction."""

from __future__ import annotations

import math
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
from matplotlib import get_data_path
from matplotlib.colors import to_rgb
from PIL import Image, ImageDraw, ImageFont

from mechgeo.check.result import ResultData
from mechgeo.export import film
from mechgeo.export.lettering import one_line, settings
from mechgeo.export.motion import Array
from mechgeo.export.raster import Camera, RasterImage, corner_normals
from mechgeo.export.scene import Scene, colour
from mechgeo.export.solids.building import solid_model
from mechgeo.export.solids.model import SolidModel
from mechgeo.export.solids.moving_links import NoLinks
from mechgeo.linkage.moves import moved, turned
from mechgeo.readers.units import SIZES

# In pixels.
WIDTH = 640
HEIGHT = 480
FONT_SIZE = 14
TITLE_AT = (10, 8)
INPUTS_AT = (10, HEIGHT - 24)
LABEL_RIGHT = 9  # of its point
LABEL_ABOVE = 24
LINK_THICKNESS = 3
LINE_THICKNESS = 1.3
POINT_SIZE = 4

# In characters.
LONGEST_TITLE = 70
LONGEST_LABEL = 40

MOST_FRAMES = 60
SECONDS = 3.6

OVERSAMPLING = 2
"""Each frame is drawn this many times larger, to smooth its edges."""

INK = "#23303d"
SKIN_OPACITY = 0.35

NEARLY_WHITE = 244
"""Colours with no channel below this get no place in the palette, so the paper stays white."""


class _Shot(NamedTuple):
    """One frame before it is lettered: its picture, its inputs, and its named points."""

    picture: RasterImage
    inputs: dict[str, float]
    points: dict[str, Array]


def write(scene: Scene, path: Path) -> None:
    """Write an animation that repeats for ever."""
    try:
        model = solid_model(scene)
    except NoLinks:
        shots = _construction_shots(scene)
    else:
        shots = _model_shots(model)

    font = ImageFont.truetype(Path(get_data_path(), "fonts", "ttf", "DejaVuSans.ttf"), FONT_SIZE)
    frames = [_lettered_frame(shot, scene.result, font) for shot in shots]
    first, *rest = _in_one_palette(frames)
    centiseconds = round(100 * SECONDS / len(frames))  # the unit in which a GIF keeps time
    first.save(path, "GIF", save_all=True, append_images=rest, duration=10 * centiseconds, loop=0)


def _lettered_frame(shot: _Shot, result: ResultData, font: ImageFont.FreeTypeFont) -> Image.Image:
    """Reduce a picture to its final size, and add the title, the inputs and the points' names."""
    frame = Image.fromarray(shot.picture.bytes()).reduce(OVERSAMPLING)
    pen = ImageDraw.Draw(frame)
    pen.text(TITLE_AT, one_line(result.name)[:LONGEST_TITLE], INK, font)
    inputs = {}
    for name, value in shot.inputs.items():  # to a tenth of a mm or of a degree, or finer
        size = SIZES.get(result.units.get(name, ""), 1.0)
        inputs[name] = round(value, 1 + math.ceil(math.log10(size)))
    pen.text(INPUTS_AT, settings(inputs, result.shown), INK, font)

    for name, point in shot.points.items():
        x, y, _ = shot.picture.camera.pixels(point) / OVERSAMPLING
        corner = (x + LABEL_RIGHT, y - LABEL_ABOVE)
        label = one_line(name)[:LONGEST_LABEL]
        pen.text(corner, label, INK, font, stroke_width=2, stroke_fill="white")
    return frame


def _in_one_palette(frames: list[Image.Image]) -> list[Image.Image]:
    """Give all the frames one palette. With a palette for each, the colours would flicker."""
    stride = 1 + len(frames) // 4
    samples = [np.asarray(frame) for frame in frames[::stride]]
    pixels = np.concatenate(samples).reshape(-1, 3)
    inked = pixels[pixels.min(axis=1) < NEARLY_WHITE]
    quantized = Image.fromarray(inked[None]).quantize(255, Image.Quantize.MEDIANCUT)
    inks = quantized.getpalette() or []

    palette = Image.new("P", (1, 1))
    palette.putpalette([255, 255, 255, *inks])
    return [frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames]


def _camera(model: SolidModel | None, points: Array) -> Camera:
    eye, up = film.view(model, points)
    return Camera.showing(points, eye, up, WIDTH * OVERSAMPLING, HEIGHT * OVERSAMPLING)


def _model_shots(model: SolidModel) -> Iterator[_Shot]:
    """Yield the solid model over one cycle, with the paths of its named points."""
    mechanism = model.mechanism
    cycle = film.cycle(mechanism)
    spread = np.linspace(0, len(cycle), MOST_FRAMES, endpoint=False)
    order = [cycle[step] for step in np.unique(spread.astype(int))]

    normals = {part.name: corner_normals(part.triangles) for part in model.parts}
    camera = _camera(model, film.extent_points(model, order))
    globe = film.globe(model)
    course, _ = film.longest_run(mechanism)
    paths = film.paths(mechanism, course)

    for index in order:
        picture = RasterImage(camera)
        if globe is not None:
            picture.stroke(globe, to_rgb(film.GLOBE_COLOUR), OVERSAMPLING)
        for name, path in paths.items():
            link, _ = mechanism.named_points[name]
            picture.stroke(path, to_rgb(model.colours[link]), OVERSAMPLING)
        for part in model.parts:
            move = mechanism.moves[part.name][index]
            turned_normals = normals[part.name] @ turned(move, np.eye(3)).T
            picture.shade(moved(move, part.triangles), turned_normals, part.rgb)

        points = {}
        for name, (link, at) in mechanism.named_points.items():
            points[name] = moved(mechanism.moves[link][index], at)
        yield _Shot(picture, mechanism.rows[index].at, points)


def _construction_shots(scene: Scene) -> Iterator[_Shot]:
    """Yield the construction in each of the scene's positions."""
    meshes_by_position = []
    all_points = []
    for position in scene.positions:
        drawing = position.drawing
        meshes = [film.entity_mesh(drawing, entity) for entity in drawing.entities]
        meshes_by_position.append(meshes)
        all_points += [mesh.points for mesh in meshes]
    reach = np.concatenate(all_points)
    camera = _camera(None, reach[np.isfinite(reach[:, 0])])

    for position, meshes in zip(scene.positions, meshes_by_position, strict=True):
        picture = RasterImage(camera)
        points = {}
        skins_last = sorted(meshes, key=lambda mesh: mesh.form == "skin")
        for mesh in skins_last:
            if len(mesh.points):
                _draw_entity(picture, mesh)
            if mesh.form == "point":
                points[mesh.entity.name] = mesh.points[0]
        yield _Shot(picture, position.row.at, points)


def _draw_entity(picture: RasterImage, mesh: film.EntityMesh) -> None:
    ink = to_rgb(colour(mesh.entity.layer))
    if mesh.form == "skin":
        triangles = mesh.points.reshape(-1, 3, 3)
        picture.shade(triangles, corner_normals(triangles), ink, SKIN_OPACITY)
    elif mesh.form == "lines":
        thickness = LINK_THICKNESS if mesh.entity.kind == "link" else LINE_THICKNESS
        picture.stroke(mesh.points, ink, OVERSAMPLING * thickness)
    else:  # a point is a short, thick stroke
        camera = picture.camera
        left_and_right = np.outer([-1, 1], camera.axes[0]) * OVERSAMPLING / camera.scale
        picture.stroke(mesh.points + left_and_right, ink, OVERSAMPLING * POINT_SIZE)
