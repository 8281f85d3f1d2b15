"""Where a user's settings and data live. `TRIEEG_HOME` moves both into one folder."""

import os
from pathlib import Path

import platformdirs


def data_folder() -> Path:
    """Holds recordings and the screening history. It may not exist yet."""
    return Path(os.environ.get("TRIEEG_HOME") or platformdirs.user_data_dir("trieeg", False))


def settings_folder() -> Path:
    """Holds the settings file. It may not exist yet."""
    return Path(os.environ.get("TRIEEG_HOME") or platformdirs.user_config_dir("trieeg", False))
