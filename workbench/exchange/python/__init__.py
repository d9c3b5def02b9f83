"""A correlation as a Python module."""
