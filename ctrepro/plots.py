"""The look that the notebooks share."""

import matplotlib as mpl
from cycler import cycler

__all__ = ["BLUE", "GREEN", "GREY", "ORANGE", "PURPLE", "use_style"]

# Told apart by readers with any common colour blindness.
BLUE, ORANGE, GREEN, PURPLE, GREY = "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#7F7F7F"


def use_style() -> None:
    """Set matplotlib's defaults to those of the notebooks."""
    mpl.rcParams.update(
        {
            "figure.figsize": (7.5, 3.6),
            "figure.dpi": 100,
            "figure.constrained_layout.use": True,
            "axes.prop_cycle": cycler(color=[BLUE, ORANGE, GREEN, PURPLE, GREY]),
            "axes.spines.top": False,
            "axes.spines.right": False,
            "axes.titlesize": 11,
            "legend.frameon": False,
        }
    )
