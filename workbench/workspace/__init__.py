"""A folder of datasets, recipes and saved fits, and the fits that are made in it."""
