"""setuptools, with an editable install that editors, mypy and import-linter can see through.

The package's folders stand at the top of the repository, and setuptools maps them by an import hook
that no static tool follows. Its strict mode builds a tree of links under build/ instead. Here each
folder becomes one link, so that a new file in it needs no new install.
"""

import shutil
from pathlib import Path

from setuptools import build_meta
from setuptools.build_meta import *  # noqa: F403

FOLDERS = ("models", "decomposition", "formats", "harness", "reference", "solving", "interface/cli")


def build_editable(wheel_directory, config_settings=None, metadata_directory=None):
    strict = {"editable_mode": "strict", **(config_settings or {})}
    wheel = build_meta.build_editable(wheel_directory, strict, metadata_directory)
    for package in Path("build").glob("__editable__.*/ucgap"):
        # Where the system allows no symbolic links, setuptools has made hard ones, which stay.
        for folder in map(Path, FOLDERS) if (package / "api.py").is_symlink() else ():
            if not (link := package / folder.name).is_symlink():
                shutil.rmtree(link)
                link.symlink_to(folder.resolve(), target_is_directory=True)
    return wheel
