"""A fit beside its data: deviations, statistics, warnings and uncertainties."""
