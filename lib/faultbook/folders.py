"""Where the user's data are."""

import os
from pathlib import Path

import platformdirs


def data_folder() -> Path:
    """Where recorded data are looked for: FAULTBOOK_DATA, or else a cache of the user's own."""
    given = os.environ.get("FAULTBOOK_DATA")
    return Path(given).expanduser().resolve() if given else platformdirs.user_cache_path("faultbook") / "data"
