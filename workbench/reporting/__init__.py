"""A fit in; tables, pages and plots out."""
