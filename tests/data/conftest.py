"""Fixtures that save a file and read it."""

import pytest

from workbench.data import ReadOptions, read


@pytest.fixture
def save(tmp_path):
    def write(content, name="run7.csv"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.fixture
def one(save):
    def read_one(content, name="run7.csv", **options):
        (table,) = read(save(content, name), ReadOptions(**options)).tables
        return table

    return read_one
