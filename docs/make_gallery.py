"""Write gallery.md and its pictures from the catalogue: `python docs/make_gallery.py [NAME ...]`.

With names, only those entries are drawn again.
"""

import sys
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from PIL import Image, ImageChops, ImageOps

import mechgeo
from mechgeo.models.mechanism.model import Mechanism

DOCS = Path(__file__).parent
PICTURES = DOCS / "images" / "gallery"
SIZE = (720, 640)
COLOURS = 64

MOST_LINKS = 4
"""With more, twelve positions would crowd a small picture, and one is drawn."""

SECTIONS = {
    "Four-bars": ("four-bar", "slider-crank"),
    "Lines, circles and other curves": (
        *("roberts", "chebyshev", "watt", "evans", "peaucellier", "sylvester-kempe"),
        *("jansen", "delaunay", "artobolevsky"),
    ),
    "Five-bars": ("five-bar", "spherical-five-bar"),
    "Higher classes": ("six-bar", "spherical-six-bar", "eight-bar"),
    "Spatial loops": ("rssr", "spatial-7r"),
}
"""The beginnings of the names under each heading. Every other entry comes first."""

STRETCHES = {"watt": "-20:20:10", "roberts": "44:56:3"}
"""Inputs that show the straight part, where the whole range would bury it."""

RATIOS = (1, -1, 2, -2, 3, -3)

HEAD = """# Gallery

Every entry of the catalogue. `mechgeo info NAME` lists its parameters and `mechgeo run NAME`
solves it. To build on one, copy its file from [constructions/](../constructions).
Each picture is `mechgeo run NAME -o view:NAME.png`,
at fewer positions where twelve would crowd it. `python docs/make_gallery.py` writes this page.
"""


@dataclass(frozen=True)
class Picture:
    name: str
    ratio: int | None = None

    @property
    def path(self) -> Path:
        gearing = (
            "" if self.ratio is None else f"-{abs(self.ratio)}{'-opposite' * (self.ratio < 0)}"
        )
        return PICTURES / f"{self.name}{gearing}.png"

    def markdown(self, text: str) -> str:
        return f"![{text}]({self.path.relative_to(DOCS).as_posix()})"

    def draw(self) -> None:
        model = mechgeo.load(self.name)
        values: dict[str, float | str] = {} if self.ratio is None else {"ratio": self.ratio}
        if self.name in STRETCHES:
            values["phi"] = STRETCHES[self.name]
        if isinstance(model, Mechanism) and len(model.file.default.links) > MOST_LINKS:
            name = model.inputs[0]
            values[name] = round(model.run(method="analytic", summary=False).at[name][4])
        result = model.run(values)
        if result.disagreements:
            raise SystemExit(f"{self.name}: {result.disagreements[0]}")
        with TemporaryDirectory() as folder:
            result.export(f"view:{folder}/view.png")
            image = Image.open(f"{folder}/view.png").convert("RGB")
        image = ImageOps.expand(image.crop(ImageChops.invert(image).getbbox()), 20, "white")
        image.thumbnail(
            SIZE if self.ratio is None else (SIZE[0] * 2 // 3, SIZE[1]), Image.Resampling.LANCZOS
        )
        image.quantize(COLOURS, Image.Quantize.MAXCOVERAGE, kmeans=100).save(
            self.path, optimize=True
        )


def pictures(name: str) -> list[Picture]:
    return (
        [Picture(name, ratio) for ratio in RATIOS] if name.endswith("-geared") else [Picture(name)]
    )


def entry(name: str) -> str:
    model = mechgeo.load(name)
    text = model.description.split("\n\n")[0]
    blocks = [f"### `{name}`", f"**{model.title.rstrip('.')}.**\n{text}".strip()]
    first, *others = drawn = pictures(name)
    if others:
        cells = [
            f"`ratio={each.ratio}` {each.markdown(f'{name} with ratio {each.ratio}')}"
            for each in drawn
        ]
        rows = [
            f"| 1:{k + 1} | {cells[2 * k]} | {cells[2 * k + 1]} |" for k in range(len(cells) // 2)
        ]
        blocks.append(
            "\n".join(["| gears | same sense | opposite senses |", "|---|---|---|", *rows])
        )
    else:
        blocks.append(first.markdown(model.title))
    return "\n\n".join(blocks)


def page() -> str:
    names = mechgeo.catalogue()
    sections = {
        heading: [name for start in starts for name in names if name.startswith(start)]
        for heading, starts in SECTIONS.items()
    }
    listed = {name for each in sections.values() for name in each}
    sections = {
        "The papers' constructions": [name for name in names if name not in listed],
        **sections,
    }
    index = [
        f"| {heading} | {', '.join(f'[{n}](#{n})' for n in each)} |"
        for heading, each in sections.items()
    ]
    blocks = [HEAD.strip(), "\n".join(["| kind | entries |", "|---|---|", *index])]
    for heading, each in sections.items():
        blocks += [f"## {heading}", *map(entry, each)]
    return "\n\n".join(blocks) + "\n"


if __name__ == "__main__":
    PICTURES.mkdir(parents=True, exist_ok=True)
    for name in sys.argv[1:] or mechgeo.catalogue():
        for picture in pictures(name):
            picture.draw()
            print(picture.path.name, file=sys.stderr)
    (DOCS / "gallery.md").write_text(page(), encoding="utf-8")
