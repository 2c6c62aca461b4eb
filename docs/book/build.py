"""Builds the book: the runs' notebooks and figures, the manual and the API, as one static site."""

import argparse
import shutil
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

import papermill
from contents import EXAMPLES, Contents
from reference import PACKAGES
from sphinx.cmd.build import build_main

from faultbook.errors import InputError

HERE = Path(__file__).resolve().parent
_MARK = ".faultbook-book"


def run_examples(root: Path, runs: Path) -> None:
    """Run the start notebook and those of the methods as they are opened, which is on invented earthquakes."""
    (runs / EXAMPLES).mkdir(parents=True, exist_ok=True)
    for notebook in [*root.glob("notebooks/00-*.ipynb"), *sorted(root.glob("notebooks/methods/*.ipynb"))]:
        print(f"Running {notebook.name}", flush=True)
        with tempfile.TemporaryDirectory(prefix="faultbook-") as scratch:
            papermill.execute_notebook(notebook, done := Path(scratch, notebook.name), cwd=scratch, progress_bar=False)
            shutil.copyfile(done, runs / EXAMPLES / notebook.name)


def build(root: Path, runs: Path, out: Path, packages: Sequence[str] = PACKAGES) -> Path:
    """Write the book of the project in `root`, and return its first page. A failure leaves an earlier book whole."""
    if out.exists() and not (out / _MARK).exists() and (out.is_file() or any(out.iterdir())):
        raise InputError(f"{out} is not a faultbook book and would be replaced. Choose another with --out.")
    with tempfile.TemporaryDirectory(prefix="faultbook-") as scratch:
        source, site = Path(scratch, "source"), Path(scratch, "site")
        Contents(root, runs, source).write(packages)
        if build_main(["-q", "-c", str(HERE), "-d", f"{scratch}/trees", str(source), str(site)]):
            raise InputError("Sphinx could not build the book, for the reason above.")
        (site / _MARK).touch()
        shutil.rmtree(out, ignore_errors=True)
        shutil.copytree(site, out, dirs_exist_ok=True)
    return out / "index.html"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=Path, default=Path("runs"), metavar="DIR", help="the runs (default: runs)")
    parser.add_argument("--out", type=Path, default=Path("book"), metavar="DIR", help="the site (default: book)")
    parser.add_argument("--examples", action="store_true", help="first run the method notebooks on their examples")
    arguments, root = parser.parse_args(), HERE.parents[1]
    try:
        if arguments.examples:
            run_examples(root, arguments.runs)
        print(f"Book: {build(root, arguments.runs, arguments.out).absolute()}")
    except (InputError, OSError) as error:
        print(f"faultbook: {error}", file=sys.stderr)
        return 2
    return 0


if __name__ == "__main__":
    sys.exit(main())
