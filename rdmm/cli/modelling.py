"""The estimator's options, as ``fit`` and ``select`` take them."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any, Literal

from typer import Option

from rdmm.cli.options import Seed, whole_numbers
from rdmm.errors import InputError

if TYPE_CHECKING:
    from rdmm.estimator import DGMM, RDMM

# The keys of `NU_SHARINGS`, the default first. A test keeps the two alike.
SHARINGS = ("common", "first_layer", "pathway")
SHARING_NAMES = ", ".join(SHARINGS)


@dataclass(frozen=True)
class ModelOptions:
    """An option left at None keeps the estimator's default."""

    model: Annotated[
        Literal["rdmm", "dgmm"], Option(case_sensitive=False, help="Robust, or Gaussian.")
    ] = "rdmm"
    algorithm: Annotated[
        Literal["sem", "mcem", "em"],
        Option(case_sensitive=False, help="One draw an iteration, many, or exact EM."),
    ] = "sem"
    nu: Annotated[float | None, Option(metavar="X", help="Fix ν instead of estimating it.")] = None
    nu_init: Annotated[float | None, Option(metavar="X", help="Where ν starts.")] = None
    noise: Annotated[Literal["diagonal", "full"], Option(help="The form of Ψ.")] = "diagonal"
    min_noise: Annotated[float | None, Option(metavar="X", help="The floor of Ψ.")] = None
    prior_rows: Annotated[
        float | None,
        Option(metavar="X", help="The prior's strength, in imaginary rows a cluster; 0 for none."),
    ] = None
    init: Annotated[
        Literal["auto", "kmeans", "random", "layerwise"], Option(help="The kind of start.")
    ] = "auto"
    n_init: Annotated[int | None, Option(metavar="N", help="How many starts.")] = None
    max_iter: Annotated[int | None, Option(metavar="N", help="Most iterations.")] = None
    tol: Annotated[float | None, Option(metavar="X", help="Least gain for each row.")] = None
    n_draws: Annotated[
        str | None, Option(metavar="N[,N]", help="MCEM's draws, or its first and last.")
    ] = None
    burn_in: Annotated[int | None, Option(metavar="N", help="Iterations to discard.")] = None
    estimate: Annotated[Literal["best", "average"], Option(help="What a stochastic run keeps.")] = (
        "best"
    )
    polish: Annotated[bool, Option(help="Finish with exact EM.")] = True
    safeguards: Annotated[bool, Option(help="Use the prior, rough ties and a floor on ν.")] = True
    check_cells: Annotated[
        bool | None,
        Option(
            help="Treat cells that look wrong as gaps. By default rdmm does, and dgmm does not."
        ),
    ] = None
    as_published: Annotated[
        bool,
        Option(
            "--as-published",
            help="The paper's algorithm: --init layerwise --n-init 10 --tol 0 --no-polish "
            "--no-safeguards --no-check-cells. Any of these that you give takes precedence.",
        ),
    ] = False
    seed: Seed = 0
    typed: Collection[str] = ()

    def estimator(self, **more: Any) -> RDMM | DGMM:
        from rdmm.estimator import DGMM, RDMM
        from rdmm.estimator.base import AS_PUBLISHED

        options = {name: value for name, value in (vars(self) | more).items() if value is not None}
        options["random_state"] = options.pop("seed")
        del options["typed"]
        if options.pop("as_published"):
            options |= {n: value for n, value in AS_PUBLISHED.items() if n not in self.typed}
        if self.n_draws is not None:
            options["n_draws"] = whole_numbers(self.n_draws, "--n-draws")
        if options.pop("model") == "rdmm":
            return RDMM(**options)
        if about_nu := [name for name in options if name.startswith("nu")]:
            flag = "--" + about_nu[0].replace("_", "-")
            raise InputError(f"A DGMM has no ν. Leave out {flag}, or use --model rdmm.")
        return DGMM(**options)


def sharing_name(text: str) -> str:
    name = text.strip().lower().replace("-", "_")
    if name not in SHARINGS:
        raise InputError(f"--nu-sharing takes one of {SHARING_NAMES}, but got {text!r}.")
    return name
