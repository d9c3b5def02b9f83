"""The equations and their derivatives, as vectorised numpy. They know of no fluid and no file."""
