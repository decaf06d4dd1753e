"""The figures of a report. Labels are drawn as they are, never as TeX."""

from __future__ import annotations

import math
import textwrap
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from itertools import chain, product
from os.path import commonprefix
from typing import Any

import numpy as np
from matplotlib import rcParams
from matplotlib.collections import PolyCollection
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont, fontManager, get_font
from matplotlib.text import Text
from matplotlib.ticker import AutoLocator, LogLocator

from ..inference.distribution import Sketch
from ..plots import BLUE, GREY, ORANGE
from ..table import Table

__all__ = ["forest", "mosaic", "null_law"]

_SHADES = ListedColormap([ORANGE, "#F0B48A", "#EEEEEE", "#9CCBE8", "#3D95C8"])
_LABEL_WIDTH = 28  # characters
_KEY_ENTRIES = 12


def mosaic(table: Table, residuals: np.ndarray) -> Figure:
    """A band for each row of the flat table, as tall as its total, and cut by its counts."""
    counts, z = (x.reshape(-1, table.shape[-1]) for x in (table.counts, residuals))
    heights = counts.sum(axis=1) / table.total
    widths = counts / np.maximum(counts.sum(axis=1, keepdims=True), 1)
    tops, lefts = heights.cumsum() - heights, widths.cumsum(axis=1) - widths
    figure = Figure((7.5, min(7, 2.2 + 0.4 * len(counts))), layout="constrained")
    ax, tiles = figure.subplots(), []
    fonts, lacking = _fonts_for("".join(map(str, chain(table.factors, *table.levels))))
    factors, levels, key = _drawable_labels(table, lacking)
    for (i, j), count in np.ndenumerate(counts):
        x, y, w, h = lefts[i, j], tops[i], widths[i, j], heights[i]
        tiles.append([(x, y), (x + w, y), (x + w, y + h), (x, y + h)])
        text = str(count)
        if abs(z[i, j]) > 2:
            text += " +" if z[i, j] > 0 else " −"
        if count == 0 and z[i, j] < -2 and h > 0.045:  # an empty tile can be the whole story
            side = "right" if x > 0.5 else "left"
            ax.plot([x, x], [y, y + h], color=ORANGE, lw=4, clip_on=False, solid_capstyle="butt")
            ax.text(x, y + h / 2, f"  {text}  ", ha=side, va="center", size=9)
        name = levels[-1][j]
        name = f"{factors[-1]} {name}" if name.isdecimal() else name  # or it would pass for a count
        if w > 0.015 * (max(len(name), len(text)) + 1) and h > 0.11:
            text = f"{name}\n{text}"
        if w > 0.015 * (len(str(count)) + 3) and h > 0.045:
            ax.text(x + w / 2, y + h / 2, text, ha="center", va="center", size=9, parse_math=False)
    shading: dict[str, Any] = {
        "cmap": _SHADES,
        "norm": BoundaryNorm([-4, -2, 2, 4], 5, extend="both"),
    }
    drawn = PolyCollection(tiles, array=z.ravel(), edgecolor="white", **shading)
    drawn.set_linewidth(2 if counts.size < 150 else 0.3)
    ax.add_collection(drawn)
    figure.colorbar(drawn, ax=ax, label="adjusted residual", shrink=0.8, aspect=14)
    shares = counts.sum(axis=0) / table.total
    rows = [", ".join(labels) for labels in product(*levels[:-1])]
    ax.set_xticks(*_spaced(shares, levels[-1], across=True), parse_math=False)
    ax.set_yticks(*_spaced(heights, rows, across=False), parse_math=False)
    ax.set_xlabel(f"{factors[-1]}, in this order in every band", parse_math=False)
    ax.set_ylabel(", ".join(factors[:-1]), parse_math=False)
    ax.set(xlim=(0, 1), ylim=(1, 0), title="Mosaic: each tile's area is its count")
    ax.tick_params(length=0)
    ax.spines[:].set_visible(False)
    if key:
        figure.supxlabel(key, size=8, parse_math=False)
        figure.set_figheight(figure.get_figheight() + 0.15 * len(key.splitlines()))
    for label in figure.findobj(Text):
        label.set_fontfamily(fonts)
    return figure


def _fonts_for(text: str) -> tuple[list[str], set[str]]:
    """The usual fonts and any others that `text` needs, and the characters that none has."""

    def missing(characters: set[str], font: FontProperties) -> set[str]:
        face = get_font(findfont(font))
        return {x for x in characters if not face.get_char_index(ord(x))}

    fonts = list(rcParams["font.family"])
    lacking = missing({x for x in text if not x.isascii()}, FontProperties())
    # Fonts for mathematics, and the one that draws boxes, claim characters that they do not show.
    regular = {f.name for f in fontManager.ttflist if f.style == "normal" and f.weight == 400}
    for name in sorted(regular) if lacking else ():
        if lacking and not name.startswith(("cm", "STIX", "MathJax", "Last")):
            with suppress(OSError, RuntimeError):  # a font that was removed, or cannot be scaled
                if (fewer := missing(lacking, FontProperties(family=[name]))) != lacking:
                    fonts, lacking = [*fonts, name], fewer
    return fonts, lacking


def _spelt(text: str, lacking: set[str]) -> str:
    return "".join(f"<U+{ord(x):04X}>" if x in lacking else x for x in text)


def _drawable_labels(table: Table, lacking: set[str]) -> tuple[list[str], list[list[str]], str]:
    """Names for the factors and levels, and a key to those that stand in for the real ones."""
    factors, levels, entries = [], [], []
    width = max(10, min(_LABEL_WIDTH, 48 // max(table.ndim - 1, 1)))  # a band joins several labels
    for k, (factor, labels) in enumerate(zip(table.factors, table.levels, strict=True), start=1):
        factors.append(f"factor {k}" if lacking & set(factor) else factor)
        short = _shortened([str(label) for label in labels], width)
        times = Counter(short)
        for i, text in enumerate(short):
            if lacking & set(text) or times[text] > 1:
                short[i] = f"[{k}.{i + 1}]"
                spelt = _spelt(text, lacking)
                entries.append(f"{short[i]} is level {i + 1} of {factors[-1]}, {spelt:.64}")
        levels.append(short)
    if len(entries) > _KEY_ENTRIES:
        entries[_KEY_ENTRIES:] = ["and so on"]
    key = f"Key, in the order of the expected counts: {'; '.join(entries)}." if entries else ""
    return factors, levels, textwrap.fill(key, 95)


def _shortened(labels: list[str], width: int) -> list[str]:
    """Long labels lose their ends; those that begin alike keep the part where they differ."""
    short = []
    for label in labels:
        head = label[: width - 1]
        alike = [x for x in labels if x.startswith(head)]
        if len(label) <= width:
            short.append(label)
        elif len(alike) == 1:
            short.append(f"{head}…")
        else:
            shared = len(commonprefix(alike))
            rest = label[max(label.rfind(" ", 0, shared) + 1, shared - 6) :]
            text = f"{label[: width * 2 // 5]}…{rest}"
            short.append(text if len(text) <= width else f"{text[: width - 1]}…")
    return short


def _spaced(
    sizes: np.ndarray, labels: Sequence[str], across: bool
) -> tuple[list[float], list[str]]:
    """The middles of the bands and their labels, less any that would overlap the one before."""
    places, texts, free = [], [], -1.0
    for middle, text in zip(sizes.cumsum() - sizes / 2, labels, strict=True):
        half = 0.008 * (len(text) + 1) if across else 0.02
        if middle - half >= free:
            places.append(middle)
            texts.append(text)
            free = middle + half
    return places, texts


def forest(labels: list[str], ratios: np.ndarray, title: str) -> Figure:
    """Odds ratios with their limits, a row each. The last two rows sum up the others."""
    fonts, lacking = _fonts_for("".join([*labels, title]))
    finite = np.append(ratios[(ratios > 0) & np.isfinite(ratios)], 1)
    room = (1.01 * finite.max() / finite.min()) ** 0.08
    left, right = finite.min() / room, finite.max() * room
    figure = Figure((7.5, 1.5 + 0.26 * len(labels)), layout="constrained")
    ax = figure.subplots()
    colours = [GREY] * (len(labels) - 2) + [BLUE, ORANGE]
    for row, (ratio, low, high) in enumerate(ratios.clip(left, right)):
        if math.isnan(ratio):
            ax.text(1, row, " no information", va="center", size=9, color=GREY)
            continue
        ax.plot([low, high], [row, row], color=colours[row])
        marker = {left: "<", right: ">"}.get(ratio, "o")  # arrows for 0 and infinity
        ax.plot(ratio, row, marker, color=colours[row], clip_on=False)
    ax.axvline(1, color="black", lw=0.8, ls=":")
    ax.set(xscale="log", xlim=(left, right), ylim=(len(labels) - 0.5, -0.5))
    if right / left < 1000:
        ticks = AutoLocator() if right / left < 5 else LogLocator(subs=(1, 2, 5))
        ax.xaxis.set_major_locator(ticks)
    ax.minorticks_off()
    ax.xaxis.set_major_formatter("{x:g}")
    shown = _shortened([_spelt(label, lacking) for label in labels], _LABEL_WIDTH)
    ax.set_yticks(range(len(labels)), shown, parse_math=False)
    ax.set_title(textwrap.fill(_spelt(title, lacking), 60), size=11, parse_math=False)
    ax.set_xlabel("odds ratio, with its exact 95% interval; the edges stand for 0 and infinity")
    ax.spines[["top", "right"]].set_visible(False)
    for label in figure.findobj(Text):
        label.set_fontfamily(fonts)
    return figure


def null_law(law: Sketch, dof: int) -> Figure:
    """The law of the table's probability, with the tail beyond the observed table shaded."""
    values, chances, observed, draws = law
    title = "Exact null distribution"
    if draws:
        title = f"Null distribution, from {draws:,} random tables"
    seen = values[chances > 1e-5 * chances.max()]
    low, high = seen.min(), min(seen.max(), values @ chances + 8 * math.sqrt(2 * dof))
    mark = min(observed, high + 1.5 * (high - low + 1))
    # The observed value is the left edge of a bar, so the shaded bars are exactly the tail.
    step = (max(high, mark) - min(low, mark) + 1e-6) / 60
    shown = values <= max(high, mark) + step
    bars, which = np.unique(np.floor((values[shown] - mark) / step + 1e-7), return_inverse=True)
    mass = np.bincount(which, chances[shown])
    figure = Figure((7.5, 3), layout="constrained")
    ax = figure.subplots()
    edges, tail = mark + step * bars, bars >= 0
    for part, colour, label in [(~tail, GREY, "more probable tables"), (tail, BLUE, "tail: p")]:
        if part.any():
            ax.bar(edges[part], mass[part], step, align="edge", color=colour, label=label)
    beyond = ", far off to the right" if mark < observed else ""
    ax.axvline(mark, color=ORANGE, ls="--", label=f"observed: {observed:.4g}{beyond}")
    ax.set(title=title, ylabel="probability")
    ax.set_xlabel("improbability of a table: −2 log P + constant")
    ax.legend(frameon=False)
    ax.spines[["top", "right"]].set_visible(False)
    return figure
