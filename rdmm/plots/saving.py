"""What lets a chart in a browser be saved as SVG or PNG, under a name that says what it is."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

SCRIPT = Path(__file__).with_suffix(".js").read_text(encoding="utf-8")


def file_stem(*parts: str) -> str:
    """Words joined by underscores, which any file system takes."""
    return "_".join(filter(None, (re.sub(r"\W+", "_", part).strip("_")[:60] for part in parts)))


def saved_as(*parts: str) -> dict[str, Any]:
    """For a chart's config, where the script finds the name."""
    return {"toImageButtonOptions": {"filename": file_stem(*parts)}}
