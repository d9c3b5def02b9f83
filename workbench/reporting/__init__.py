"""Result in; tables, plots, HTML and exports out."""
