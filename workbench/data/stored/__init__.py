"""The CSV files of a workspace: reading them, and changing their text."""
