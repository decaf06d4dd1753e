"""Run notebooks from the top and save their outputs: ``python -m ctrepro.suite.save FILE...``."""

import sys
from collections.abc import Iterable
from pathlib import Path

import nbformat

from .execute import execute

METADATA = {
    "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
    "language_info": {"name": "python", "pygments_lexer": "ipython3"},
}


def save(paths: Iterable[Path]) -> int:
    """Return the exit status. A notebook that fails is left as it was."""
    status = 0
    for path in paths:
        run = execute(path)
        if run.error:
            print(f"{path}: not saved: {run.error}", file=sys.stderr)
            status = 1
            continue
        run.notebook.metadata = nbformat.from_dict(METADATA)
        nbformat.write(run.notebook, path)
        print(f"{path}: saved")
    return status


if __name__ == "__main__":
    sys.exit(save(map(Path, sys.argv[1:])))
