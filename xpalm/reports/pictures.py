"""A result's figures as images for a page, each also with its panels below one another for a phone."""

import base64
import io
import textwrap
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any, NamedTuple

import matplotlib.pyplot as plt
import xarray as xr
from matplotlib.figure import Figure

from .. import plot
from ..answers.design_levels import quantity
from ..answers.findings import cases_to_tell
from ..answers.overview import Overview
from ..answers.phrases import capital, listed
from ..answers.places import place_in_words
from ..errors import PalmError
from ..plot.choosing import figure_for
from ..registry import estimator_of
from ..spectra.summary import without_summary

_DPI = 130
_PANEL_INCHES = 5.4  # the width of a panel on a phone, where its letters then have their usual size
_TITLE_LETTERS = 52  # that fit that width
_MOST_CASES = 4  # that are each drawn, where one figure cannot hold them all


class Picture(NamedTuple):
    """The images are data URLs. `narrow` is None for a figure of one panel."""

    caption: str
    image: str
    narrow: str | None = None


def _image(figure: Figure) -> str:
    png = io.BytesIO()
    figure.savefig(png, format="png", dpi=_DPI, bbox_inches="tight")
    return "data:image/png;base64," + base64.b64encode(png.getvalue()).decode()


def _panels(figure: Figure) -> list[Any]:
    """Without the colour bars, which follow their panels."""
    return [ax for ax in figure.axes if ax.get_subplotspec() is not None and ax.get_label() != "<colorbar>"]


def _stack(figure: Figure) -> None:
    """Lays its panels below one another, each as high as it was."""
    panels = _panels(figure)
    heights = []
    for spec in (ax.get_subplotspec() for ax in panels):
        ratios = spec.get_gridspec().get_height_ratios()
        heights.append(figure.get_figheight() * sum(ratios[row] for row in spec.rowspan) / sum(ratios))
    column = figure.add_gridspec(len(panels), 1, height_ratios=heights)
    for row, ax in enumerate(panels):
        ax.set_subplotspec(column[row])
    is_of_wheels = any(ax.name == "polar" for ax in panels)
    figure.set_size_inches(figure.get_figwidth() / len(panels) if is_of_wheels else _PANEL_INCHES, sum(heights))
    if title := figure.get_suptitle():
        lines = (textwrap.fill(line, _TITLE_LETTERS) for line in title.split("\n"))
        figure.suptitle("\n".join(lines), fontsize="medium", parse_math=False)


@contextmanager
def _unseen() -> Iterator[None]:
    """What is drawn here does not appear in a notebook or on a screen, and is closed even if it fails."""
    before = set(plt.get_fignums())
    try:
        with plt.ioff():
            yield
    finally:
        for number in set(plt.get_fignums()) - before:
            plt.close(number)


def _picture(caption: str, draw: Callable[[], Any]) -> Picture:
    with _unseen():
        figure = draw()
        image = _image(figure)
        if len({ax.get_subplotspec().colspan.start for ax in _panels(figure)}) < 2:
            return Picture(caption, image)
        _stack(figure)
        return Picture(caption, image, _image(figure))


def _if_one_suits(caption: str, draw: Callable[[], Any]) -> list[Picture]:
    try:
        return [_picture(caption, draw)]
    except PalmError:
        return []


def _variables(overview: Overview) -> list[tuple[str | None, str]]:
    """Those that get a figure each, and their captions. None leaves the choice to the estimator or the result."""
    measures, estimator = overview.measures, estimator_of(overview.unpooled)
    meanings = {measure.name: measure.meaning(overview.pooled) for measure in measures}
    if estimator and estimator.headline and not estimator.figure and not any(own.is_danger for own in measures):
        return [(name, capital(meaning)) for name, meaning in meanings.items()] or [(None, "The result")]
    if "leg" in overview.unpooled.dims:
        is_compared = any(overview.choices(measure) for measure in measures)
        return [(None, f"The track, and {'each passage as a whole' if is_compared else 'the passage leg by leg'}")]
    if "pdf" in overview.unpooled or not measures:
        return [(None, "The distribution")]
    return [(None, capital(listed(meanings[own.name] for own in measures if own.is_danger or own is measures[0])))]


def _case_by_case(overview: Overview, variable: str | None, caption: str, seas: xr.Dataset | None) -> list[Picture]:
    if not overview.measures:
        return []
    whole = without_summary(overview.unpooled if "leg" in overview.unpooled.dims else overview.pooled)
    return [
        picture
        for place in cases_to_tell(overview, overview.measures[0], _MOST_CASES)
        if place
        for picture in _if_one_suits(
            f"{caption}: {place_in_words(whole, place)}", partial(figure_for, whole.isel(place), variable, seas)
        )
    ]


def _of_the_spectrum(seas: xr.Dataset | None) -> list[Picture]:
    if seas is None or "efth" not in seas or seas.efth.size != seas.sizes.get("freq", 0) * seas.sizes.get("dir", 1):
        return []
    return _if_one_suits("The sea's spectrum", lambda: plot.spectrum(seas, ax=_low_axes()).figure)


def _low_axes() -> Any:
    return Figure((6.4, 3), layout="constrained").subplots()


def of_a_sweep(overview: Overview, seas: xr.Dataset | None) -> list[Picture]:
    """A result that is too much for one figure gets one for each of a few cases, or for its highest."""
    is_a_series = bool(overview.spans) and not any(own.dims(overview.pooled) for own in overview.measures)
    result = overview.unpooled if "leg" in overview.unpooled.dims or is_a_series else overview.pooled
    found = []
    for variable, caption in _variables(overview):
        whole = _if_one_suits(caption, partial(figure_for, result, variable, seas))
        found += whole or _case_by_case(overview, variable, caption, seas)
    return found + _of_the_spectrum(seas)


def of_design_levels(results: Sequence[xr.Dataset]) -> list[Picture]:
    def draw(result: xr.Dataset) -> Any:
        return plot.design_level(result).figure

    return [_picture(f"The {quantity(own)} against the return period", partial(draw, own)) for own in results]


def of_a_record(counts: xr.Dataset) -> list[Picture]:
    caption = "Measured heights and crests beside the prediction, and the record round its highest crest"
    return [_picture(caption, lambda: plot.exceedance(counts)[0].figure)]
