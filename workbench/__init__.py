"""Fit, judge and publish correlations for the properties of pure fluids."""
