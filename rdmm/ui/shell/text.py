"""Text for a page: users' own stays text, and the library's options get their controls' names."""

import re

from rdmm.data.transforms import ASSAY, AUTO, NO_TRANSFORM, TRANSFORMS

_PUNCTUATION = re.compile(r"[!-/:-@\[-`{-~]")
# Links, emoji, icons and arrows are found after escapes are resolved, so these are also split.
_FOUND_AFTER_ESCAPES = re.compile(r"(?<=[:@])(?=\S)|(?<=www)(?=\.)|(?<=[-<>~])(?=[->=])", re.I)
_WORD_JOINER = "\u2060"

CONTROLS = {
    "max_iter": "Most iterations",
    "burn_in": "Burn-in",
    "min_noise": "Floor of Ψ",
    "prior_rows": "Prior rows",
    "n_init": "Starts",
    "max_components": "Most clusters",
    "random_state": "Seed",
    "nu_init": "Starting ν",
}
TRANSFORM_LABELS = {name: kind.formula for name, kind in TRANSFORMS.items()}
TRANSFORM_LABELS |= {NO_TRANSFORM: "None", AUTO: "Auto", ASSAY: "Assay"}
_PHRASES = {
    **{f'transform "{name}"': f"transform “{label}”" for name, label in TRANSFORM_LABELS.items()},
    **{option: f"“{control}”" for option, control in CONTROLS.items()},
    "nu_bounds": "“Least ν” to “Greatest ν”",
    "n_draws": "“First draws” to “Last draws”",
    "n_components and latent_dims": "clusters, layers and dimensions",
    "The model in init": "The current fit",
    'set categories to "all"': "switch on “Fit categories too”",
    "set survey_weights": "take them as such",
    "to the spellings of missing": "to “More spellings of a gap”",
    "Among the spellings of missing": "In “More spellings of a gap”",
}
# What is in quotation marks is the user's own, even a column that is called max_iter.
_PHRASE = re.compile("“[^”]*”|" + "|".join(rf"\b{re.escape(p)}(?!\w)" for p in _PHRASES))


def plain(text: object) -> str:
    """Markdown that displays `text` literally, on one line."""
    split = _FOUND_AFTER_ESCAPES.sub(_WORD_JOINER, " ".join(str(text).split()))
    return _PUNCTUATION.sub(r"\\\g<0>", split)


def in_page_words(message: str) -> str:
    """One of the library's messages, naming controls where it names options."""
    return _PHRASE.sub(lambda found: _PHRASES.get(found[0], found[0]), message)
