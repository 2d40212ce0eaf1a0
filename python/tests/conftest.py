import os
import sysconfig

import pytest


@pytest.fixture(autouse=True)
def desk(tmp_path, monkeypatch):
    """An empty folder with its own cache, from which nothing can be downloaded."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("TOURGATE_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("TOURGATE_SOURCES", "http://127.0.0.1:1")
    monkeypatch.setenv("GIT_CEILING_DIRECTORIES", str(tmp_path.parent))
    monkeypatch.setenv("PATH", sysconfig.get_path("scripts"), prepend=os.pathsep)
