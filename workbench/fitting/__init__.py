"""Recipes and rows in, fits out. It knows of no file."""
