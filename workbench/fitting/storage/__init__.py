"""A workspace on disk: its datasets, recipes and saved fits."""
