"""Where the notebooks, the study files and the records are."""

import re
import shutil
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, Any

from faultbook.display import Brief
from faultbook.errors import InputError, unknown
from faultbook.folders import data_folder
from faultbook.tables import read_text, read_yaml

if TYPE_CHECKING:
    from faultbook.methods import Relocation
    from faultbook.records import Records

_PACKAGE = Path(__file__).resolve().parents[1]
_FOLDERS = ("notebooks", "data")
ATLAS = "atlas"  # It is loaded as a study, but has no paper, claims or twin, and runs only if it is named.


def _is_home(folder: Path) -> bool:
    return (folder / "notebooks" / "methods").is_dir() and any(folder.glob("data/*/claims.yaml"))


def _shipped() -> Path:
    checkout = _PACKAGE.parents[1]
    return checkout if _is_home(checkout) else _PACKAGE / "_bundled"


def home() -> Path:
    """The folder that holds notebooks/ and data/: the working folder or one above it, else the installed one."""
    return next((folder for folder in (Path.cwd(), *Path.cwd().parents) if _is_home(folder)), _shipped())


def study_names() -> list[str]:
    return sorted(path.parent.name for path in home().glob("data/*/claims.yaml"))


def method_notebook(name: str) -> Path:
    notebooks = {path.stem: path for path in sorted(home().glob("notebooks/methods/*.ipynb"))}
    if name not in notebooks:
        raise unknown("method", name, notebooks)
    return notebooks[name]


@dataclass(frozen=True, repr=False)
class Study(Brief):
    """A paper's files. Make one with `load_study`.

    Attributes
    ----------
    name : str
    facts, twin, claims : dict
        The event and settings, the twin's scenario, and the published claims: the YAML files of its `folder`.
    notebook : Path
    summary : Path or None
        With a summary notebook, `notebook` is run first for each of the facts' ``events``.
    """

    name: str
    facts: dict[str, Any]
    twin: dict[str, Any]
    claims: dict[str, Any]
    notebook: Path
    summary: Path | None = None

    @property
    def folder(self) -> Path:
        """Where the study's own files are."""
        return self.notebook.parents[1] / "data" / self.name

    def support(self, part: str = "") -> ModuleType:
        """The module `notebooks/support/<study>.py`: the study's own measures, and its twin's truth.

        It is read anew at each call, so an edit takes effect without restarting the kernel.

        Parameters
        ----------
        part : str, optional
            For the module `<study>_<part>.py` instead.

        Returns
        -------
        module
        """
        name = f"{self.name}_{part}".replace("-", "_").rstrip("_")
        paths = [folder / "support" / f"{name}.py" for folder in (self.notebook.parent, _shipped() / "notebooks")]
        # Left out of sys.modules, its functions go whole to a cluster's workers, which need not have the file.
        path, module = next(filter(Path.exists, paths), paths[0]), ModuleType(f"support_{name}")
        exec(compile(read_text(path), path, "exec"), vars(module))
        return module

    def folders(self) -> dict[Any, Path]:
        """Where each set of recorded seismograms belongs."""
        return {name: data_folder() / folder for name, folder in self.facts["records"].items()}

    def event(self, name: Any) -> dict[str, Any]:
        """The facts of one of several earthquakes.

        Parameters
        ----------
        name : int or str
            Its key in the facts' ``events``.

        Returns
        -------
        dict
        """
        if name not in self.facts["events"]:
            raise unknown("event", name, map(str, self.facts["events"]))
        return self.facts["events"][name]

    def shortfall(self, step: Any, records: "Records | Relocation") -> str:
        """Why some records cannot bear the claims of a step.

        Parameters
        ----------
        step : str or int
            Its key in the facts' ``minimum``, which gives the least `stations` and `cover_deg`. Cover is 360 degrees
            less the widest gap in azimuth.
        records : Records or Relocation
            Those that passed the step's screening, or the readings that a relocation used.

        Returns
        -------
        str
            A clause, or "" if they can.
        """
        if step not in (minima := self.facts.get("minimum", {})):
            raise unknown("step with a minimum", step, map(str, minima))
        stations, cover = _network(records)
        least, widest = minima[step]["stations"], minima[step]["cover_deg"]
        if stations >= least and cover >= widest:
            return ""
        return (
            f"{minima[step]['of']} needs {least} stations over {widest:g} degrees of azimuth, and has {stations}"
            + f" over {int(cover)}" * (stations > 1)
        )

    def evidence(self, data: str, event: Any = None) -> str:
        """What a request for data comes to on this machine. Any one set of records is enough for "recorded".

        Parameters
        ----------
        data : {"auto", "recorded", "synthetic"}
        event : optional
            One of several earthquakes. By default any.

        Returns
        -------
        {"recorded", "synthetic"}
        """
        choices = ("auto", "recorded", "synthetic")
        if data not in choices:
            raise unknown("kind of data", data, choices)
        wanted = [folder for name, folder in self.folders().items() if event in (None, name)]
        present = any(map(holds_files, wanted))
        if not self.twin and (data == "synthetic" or not present):
            raise InputError(
                f"The {self.name} has no twin. Its records go in {data_folder()}: run `faultbook fetch {self.name}`."
            )
        if data == "recorded" and not present:
            raise InputError(
                f"The recorded data of {self.name} are not in {' or '.join(map(str, wanted))}. Run `faultbook fetch "
                f"{self.name}`, set FAULTBOOK_DATA to the folder that holds them, or ask for synthetic data."
            )
        return "recorded" if present and data != "synthetic" else "synthetic"


def _network(records: Any) -> tuple[int, float]:
    if hasattr(records, "hypocentroid"):
        return records.summary()["stations_used"], 360 - records.hypocentroid["gap_deg"]
    return len(set(records.column("station"))), 360 - records.azimuthal_gap() if len(records) else 0


def holds_files(folder: Path) -> bool:
    """Whether a folder has any data.

    Parameters
    ----------
    folder : Path

    Returns
    -------
    bool
        True if there is anything in or below it but hidden files and licences.
    """
    found = (path.relative_to(folder) for path in folder.rglob("*") if path.is_file() and path.stem != "LICENSE")
    return any(not any(part.startswith(".") for part in path.parts) for path in found)


def load_study(name: str) -> Study:
    """Read a study's files, from the working folder's copies if `faultbook init` made any.

    Parameters
    ----------
    name : str
        Such as "palu", or "atlas".

    Returns
    -------
    Study
    """
    if name == ATLAS:
        base = home() if (home() / "data" / ATLAS).is_dir() else _shipped()  # An older copy of the notebooks has none.
        facts = read_yaml(base / "data" / ATLAS / "study.yaml")
        return Study(name, facts, {}, {}, base / "notebooks" / facts["notebook"])
    if name not in study_names():
        raise unknown("study", name, [*study_names(), ATLAS])
    facts, twin, claims = (read_yaml(home() / "data" / name / f"{part}.yaml") for part in ("study", "twin", "claims"))
    notebooks = [home() / "notebooks" / facts[key] for key in ("notebook", "summary") if key in facts]
    return Study(name, facts, twin, claims, *notebooks)


def copy_out(target: Path) -> int:
    """Copy the shipped notebooks and study files, never over a file that differs, and return how many there are."""
    source = _shipped()
    files = [path.relative_to(source) for folder in _FOLDERS for path in sorted((source / folder).rglob("*"))]
    files = [
        path
        for path in files
        if (source / path).is_file() and not re.search(r"/(\.|runs/|__pycache__/)", path.as_posix())
    ]
    for path in files:
        if (target / path).exists() and (target / path).read_bytes() != (source / path).read_bytes():
            raise InputError(f"{target / path} exists and differs from the shipped file. Nothing was copied.")
    for path in files:
        if not (target / path).exists():
            (target / path).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(source / path, target / path)
    return len(files)
