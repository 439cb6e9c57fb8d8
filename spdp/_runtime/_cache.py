"""Where what was once looked up or prepared is kept."""

import os
from pathlib import Path

import platformdirs


def cache_folder(name: str) -> Path:
    """It may not exist yet. The variable SPDP_CACHE_DIR moves all of them."""
    root = os.environ.get("SPDP_CACHE_DIR") or platformdirs.user_cache_dir("spdp")
    return Path(root).expanduser().absolute() / name
