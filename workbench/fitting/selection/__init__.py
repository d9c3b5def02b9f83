"""Choosing the terms of a series from a bank."""
