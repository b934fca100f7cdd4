"""The raw results of a run of the studies, and the folder that keeps them."""

from __future__ import annotations

import json
import os
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from functools import cache
from pathlib import Path

import pandas as pd

from rdmm.analysis.selection.refitting import check_seed
from rdmm.errors import InputError
from rdmm.studies.experiments import METHODS, SIMULATIONS, TITLES

MAX_REPLICATIONS = 10_000
STORED = Path(__file__).parent / "stored"
_MANIFEST = "run.json"


@dataclass(frozen=True)
class Plan:
    """Which studies to run, and how often.

    Parameters
    ----------
    studies : tuple of str
        Any of "simulation-1", "simulation-2", "chowdary" and "wine".
    replications : int, default=500
        Samples for each simulated condition, fitted with our defaults.
    plain_replications : int, default=100
        How many are fitted with `RDMM.as_published`, which takes far longer. 0 leaves it out of
        the real data's grids too.
    seed : int, default=0
        Seeds every sample and fit.
    """

    studies: tuple[str, ...] = tuple(TITLES)
    replications: int = 500
    plain_replications: int = 100
    seed: int = 0

    def __post_init__(self) -> None:
        check_seed(self.seed)
        if not self.studies or not set(self.studies) <= set(TITLES):
            raise InputError(
                f"Choose studies from {', '.join(TITLES)}, not {', '.join(self.studies) or 'none'}."
            )
        for count, least in ((self.replications, 1), (self.plain_replications, 0)):
            if not least <= count <= MAX_REPLICATIONS:
                raise InputError(
                    f"Give from {least} to {MAX_REPLICATIONS:,} replications, not {count}."
                )
        object.__setattr__(self, "studies", tuple(name for name in TITLES if name in self.studies))

    @property
    def command(self) -> str:
        """The command line that runs this plan."""
        names = () if self.studies == tuple(TITLES) else self.studies
        counts = (
            f"--replications {self.replications} --plain-replications {self.plain_replications}"
        )
        return " ".join(["rdmm reproduce", *names, counts, f"--seed {self.seed}"])


@dataclass(frozen=True, eq=False)
class StudyResults:
    """One table for each study, with one row for each fit.

    Attributes
    ----------
    plan : Plan
        What was asked for.
    tables : mapping of str to DataFrame
        By study. One that a stopped run never reached is absent.
    environment : mapping of str to str
        The versions and the kind of processor that made them.
    is_complete : bool
        False if the run was stopped before the end of its plan.
    """

    plan: Plan
    tables: Mapping[str, pd.DataFrame]
    environment: Mapping[str, str]
    is_complete: bool = True

    def methods(self, study: str) -> list[str]:
        """Say how a study was fitted.

        Parameters
        ----------
        study : str
            A key of ``tables``.

        Returns
        -------
        list of str
            Those of "default" and "plain" that it has results for.
        """
        return [method for method in METHODS if method in set(self.tables[study]["method"])]

    def only(self, studies: tuple[str, ...]) -> StudyResults:
        """Keep some of the studies.

        Parameters
        ----------
        studies : tuple of str
            Their names.

        Returns
        -------
        StudyResults
            As a run of them alone would give them.
        """
        tables = {study: table for study, table in self.tables.items() if study in studies}
        return replace(self, plan=replace(self.plan, studies=studies), tables=tables)

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write each table as CSV, gzipped for the simulations, and the plan as run.json.

        Parameters
        ----------
        folder : str or path-like
            Created if it is absent.
        """
        folder = Path(folder)
        manifest = {
            "command": self.plan.command,
            "plan": asdict(self.plan),
            "environment": dict(self.environment),
            "is_complete": self.is_complete,
            "tables": list(self.tables),
        }
        try:
            folder.mkdir(parents=True, exist_ok=True)
            for study, table in self.tables.items():
                # Without a time stamp, the same results are the same bytes.
                packing = {"method": "gzip", "mtime": 0} if study in SIMULATIONS else None
                table.round(4).to_csv(folder / _file_name(study), index=False, compression=packing)
            (folder / _MANIFEST).write_text(json.dumps(manifest, indent=2) + "\n")
        except OSError as error:
            raise InputError(
                f"Cannot write the results to {folder}: {error.strerror}. Choose another folder."
            ) from error

    @classmethod
    def load(cls, folder: str | os.PathLike[str]) -> StudyResults:
        """Read what `save` wrote.

        Parameters
        ----------
        folder : str or path-like
            One that `save` or ``rdmm reproduce --out`` wrote.

        Returns
        -------
        StudyResults
            With scores rounded to four decimals.
        """
        folder = Path(folder)
        try:
            manifest = json.loads((folder / _MANIFEST).read_text())
            tables = {
                study: pd.read_csv(
                    folder / _file_name(study), converters={"flag": str, "note": str}
                )
                for study in manifest["tables"]
            }
            plan = Plan(**manifest["plan"])
            return cls(plan, tables, manifest["environment"], manifest["is_complete"])
        except (OSError, EOFError, ValueError, KeyError, TypeError) as error:
            raise InputError(
                f"{folder} holds no readable results ({error}). "
                "Give a folder that `rdmm reproduce --out` wrote."
            ) from error


@cache
def stored_results() -> StudyResults:
    """The full run that ships with rdmm.

    Returns
    -------
    StudyResults
        All four studies. Its ``plan`` repeats them.
    """
    return StudyResults.load(STORED)


def _file_name(study: str) -> str:
    return f"{study}.csv.gz" if study in SIMULATIONS else f"{study}.csv"
