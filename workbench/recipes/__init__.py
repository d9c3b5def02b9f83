"""Recipes and fluid descriptions: checked, and turned into correlations."""
