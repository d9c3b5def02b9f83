"""Models of the errors of rows: all the weighting that a fit does."""
