"""The report in a real browser, the GIF, and a notebook's display."""

import html
import io
import shutil
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest
from PIL import Image, ImageSequence

import mechgeo
from mechgeo import ORIGIN, construction, polar

SAMPLES = Path(__file__).parents[2] / "samples"
FLAGS = [
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
]
FLAGS += ["--disable-sync", "--enable-unsafe-swiftshader"]
NAMED = "(name) => document.getElementById('stage').data?.some((trace) => trace.name === name)"


@pytest.fixture(scope="module")
def browser():
    api = pytest.importorskip("playwright.sync_api")
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("Chromium is not installed")
    with api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=FLAGS)


@contextmanager
def opened(browser, path):
    """The page, which must give no error and ask for nothing but itself."""
    page, errors, requests = (
        browser.new_page(viewport={"width": 1000, "height": 700}, offline=True),
        [],
        [],
    )
    page.set_default_timeout(90_000)
    page.on("console", lambda message: message.type == "error" and errors.append(message.text))
    page.on("pageerror", lambda error: errors.append(str(error)))
    page.on("request", lambda request: requests.append(request.url))
    page.goto(path.as_uri())
    yield page
    page.close()
    assert errors == []
    assert requests == [path.as_uri()]


def picture(page):
    return np.asarray(
        Image.open(io.BytesIO(page.locator("#stage").screenshot())).convert("RGB"), dtype=int
    )


def wait_for_point(page, name, at):
    page.wait_for_function(
        """([name, at]) => document.getElementById('stage').layout?.scene.annotations.some(
            (label) => label.text === name
                && Math.hypot(label.x - at[0], label.y - at[1], label.z - at[2]) < 1e-3)""",
        arg=[name, list(at)],
    )


def test_the_report_of_rscr(browser, tmp_path):
    model = mechgeo.load("rscr")
    (path,) = model.run(summary=False).export(tmp_path / "report.html")
    assert path.stat().st_size < 8_000_000
    with opened(browser, path) as page:
        wait_for_point(page, "C", model.solve(phi=0)["C"][0])
        before = picture(page)
        red, green, blue = before.transpose(2, 0, 1)
        assert (
            min((each > 30).sum() for each in (red - green, green - red, blue - green)) > 300
        )  # the three links

        page.locator("#slider").fill("60")
        assert page.inner_text("#readout") == "φ = 120°"
        wait_for_point(page, "C", model.solve(phi=120)["C"][0])
        assert (np.abs(picture(page) - before).max(axis=2) > 40).sum() > 1000

        page.select_option("#assembly", index=1)
        wait_for_point(page, "C", model.solve(phi=120, branch=2)["C"][0])

        page.click("#next")
        page.wait_for_function(NAMED, arg="crank circle")
        assert not page.evaluate(NAMED, "cylinder")
        page.click("#next")
        page.wait_for_function(NAMED, arg="cylinder")
        assert "cylinder of radius r" in page.inner_text("#steps [aria-current=true]")

        page.click("#show-motion")
        page.click("#play")
        page.wait_for_function(
            "() => document.getElementById('readout').textContent !== 'φ = 120°'"
        )
        page.click("#play")

        page.select_option("#assembly", index=0)
        assert page.locator("#charts .scatterlayer .js-line").count() == 3
        assert page.locator("#table tbody tr").count() == 12
        assert "−3.153294" in page.inner_text("#table tbody tr")


def test_names_stay_text(browser, tmp_path):
    text = '</script><b id="bold">Ə & φ</b> %{x} $title'

    @construction(sweep="phi")
    def named(d, phi=0):
        with d.step(text):
            d.circle(ORIGIN, 5, text)
            return [{"P": d.point(polar(5, phi), text)}]

    result = named.run(summary=False)
    result.title = text
    with opened(browser, result.export(tmp_path / "report.html")[0]) as page:
        assert page.inner_text("h1") == page.inner_text("#steps") == text
        assert page.locator("#stage .annotation-text").text_content() == text
        assert page.locator("#bold").count() == 0


def test_a_planar_report_leads_with_what_moves(browser, tmp_path):
    model = mechgeo.load("slider-crank")
    with opened(browser, model.run(summary=False).export(tmp_path / "report.html")[0]) as page:
        assert page.locator("#table th.output").first.inner_text() == "G slide [mm]"
        page.click("#show-construction")
        page.wait_for_function(
            """() => document.getElementById('stage').layout?.scene.annotations.some(
                (label) => label.text.split(', ').sort().join() === 'C,G')"""
        )
        assert page.evaluate("stage.camera.eye") == {
            "x": 0,
            "y": 0,
            "z": 5,
        }  # square on, so circles are round


def test_a_notebook_shows_the_report(browser, tmp_path):
    result = mechgeo.load(SAMPLES / "four_bar.toml").run(phi=[0, 90], summary=False)
    (tmp_path / "cell.html").write_text(
        f'<meta charset="utf-8">{result._repr_html_()}', encoding="utf-8"
    )
    with opened(browser, tmp_path / "cell.html") as page:
        cell = page.frame_locator("iframe")
        cell.locator("#stage canvas").wait_for()
        assert cell.locator("#table tbody tr").count() == 2


def test_a_stored_result_shows_its_table(tmp_path):
    mechgeo.load("rscr").run(phi=0, summary=False).export(tmp_path / "stored.json")
    assert "−3.153294" in html.unescape(mechgeo.Result.read(tmp_path / "stored.json")._repr_html_())


def test_the_gif_turns_the_crank_once(tmp_path):
    (path,) = (
        mechgeo.load(SAMPLES / "four_bar.toml").run(summary=False).export(tmp_path / "motion.gif")
    )
    with Image.open(path) as gif:
        assert gif.info["loop"] == 0
        frames = [
            np.asarray(frame.convert("RGB"), dtype=int) for frame in ImageSequence.Iterator(gif)
        ]
    assert all((frame[0, 0] == 255).all() for frame in frames)
    reds = np.array(
        [np.argwhere(frame[..., 0] - frame[..., 1] > 70).mean(axis=0) for frame in frames]
    )
    down, right = (reds - reds.mean(axis=0)).T
    bearings = np.unwrap(np.arctan2(-down, right)[[*range(len(frames)), 0]])
    assert bearings[-1] - bearings[0] == pytest.approx(2 * np.pi)


def test_the_gif_of_a_construction_has_a_frame_for_each_position(tmp_path):
    (path,) = (
        mechgeo.load("cone-paraboloid")
        .run(z=[4, 8, 12], summary=False)
        .export(tmp_path / "cuts.gif")
    )
    with Image.open(path) as gif:
        assert gif.n_frames == 3
