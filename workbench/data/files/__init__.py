"""Text files, workbooks and frames, cut into grids of cells."""
