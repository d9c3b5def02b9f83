"""Fixtures for tests that use the workbench as its users do."""

import json
import sys
from dataclasses import dataclass

import pytest

import workbench as wb
from workbench.cli import main


@dataclass
class Ran:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out, parse_constant=pytest.fail)

    @property
    def fit(self):
        return self.json["fits"][0]


@pytest.fixture
def run(capsys, monkeypatch):
    """Run the command in this process."""

    def command(*arguments):
        monkeypatch.setattr(sys, "argv", ["workbench", *map(str, arguments)])
        capsys.readouterr()
        with pytest.raises(SystemExit) as stop:
            main()
        return Ran(stop.value.code or 0, *capsys.readouterr())

    return command


@pytest.fixture
def empty(tmp_path, monkeypatch):
    """Work in a folder that is no workspace."""
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def space(empty):
    """Work in a new workspace with ethane and propane."""
    wb.init(empty, ["ethane", "propane"])
    return empty
