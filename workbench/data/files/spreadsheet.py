"""Telling a workbook from a text file."""


def is_workbook(raw: bytes) -> bool:
    """Say whether a file is a zip archive, as every xlsx workbook is."""
    return raw.startswith(b"PK\x03\x04")
