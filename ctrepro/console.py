"""Showing any label as it is: in a console that lacks its letters, or on a page with MathJax."""

import sys

__all__ = ["Printable", "as_plain_html", "printable"]


def printable(text: str) -> str:
    """The text, with an escape for each letter that the console lacks."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    if not "é".encode(encoding, "ignore"):
        text = text.replace("Cramér's V", "Cramer's V")  # our own one word beyond ASCII
    return text.encode(encoding, "backslashreplace").decode(encoding)


class Printable:
    """`print` shows the repr, in any console."""

    def __str__(self) -> str:
        return printable(repr(self))


def as_plain_html(html: str) -> str:
    """Wrap HTML so that MathJax leaves labels such as ``$5-$10`` alone."""
    # MathJax pairs dollar signs only within one element, and JupyterLab ignores the class.
    html = html.replace("$", "<span>$</span>")
    return f'<div class="tex2jax_ignore mathjax_ignore" style="overflow-x:auto">{html}</div>'
