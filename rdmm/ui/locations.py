"""Where the dashboard's files are, in a checkout or in an installed wheel."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]
_PACKED = _PACKAGE / "_dashboard"

DASHBOARD = _PACKED if (_PACKED / "app.py").is_file() else _PACKAGE.parent
SAMPLE_DATA = DASHBOARD / "sample_data"
ASSETS = _PACKAGE / "ui" / "assets"
