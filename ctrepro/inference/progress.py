"""A progress bar for long work, shown only where somebody is watching."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

__all__ = ["progress_bar"]

DELAY = 2.0  # seconds of work before a bar appears
REFRESH = 0.2


def _kernel() -> Any:
    ipython = sys.modules.get("IPython")
    return getattr(ipython.get_ipython(), "kernel", None) if ipython else None


def _watched() -> bool:
    if kernel := _kernel():
        # Front ends allow input; nbval, nbconvert and other batch runs do not.
        return bool(kernel.get_parent().get("content", {}).get("allow_stdin"))
    return sys.stderr is not None and sys.stderr.isatty()


def _screen() -> Callable[[str], None]:
    """A function that replaces the line on show; the empty string wipes it."""
    if not _kernel():
        return lambda line: print(f"\r{line:72}\r", end="", file=sys.stderr, flush=True)
    from IPython.display import display

    handle = display({}, raw=True, display_id=True)
    return lambda line: handle.update({"text/plain": line} if line else {}, raw=True)


@contextmanager
def progress_bar(label: str, progress: bool | None) -> Iterator[Callable[[float | None], None]]:
    """Yield a function to call with the share of work done, or with None while compiling.

    The bar leaves nothing behind.
    """
    began = time.monotonic()
    due = began + DELAY
    show: Callable[[str], None] | None = None

    def report(share: float | None) -> None:
        nonlocal due, show
        now = time.monotonic()
        if now < due and (share is not None or show):  # compiling is slow: say so at once
            return
        due = now + REFRESH
        if _watched() if progress is None else progress:
            from tqdm import tqdm

            show = show or _screen()
            layout = "{desc}{percentage:3.0f}%|{bar}| {elapsed}"
            if share is None:
                layout = "compiling the exact engine, which is done only once: {elapsed}"
            show(tqdm.format_meter(share or 0, 1, now - began, 70, f"{label} ", bar_format=layout))

    try:
        yield report
    finally:
        if show:
            show("")
