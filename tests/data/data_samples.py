"""A clean file, and a look at a table's notices."""

CLEAN = "T [K],P [kPa]\n200.5,217.25\n250,1301.5\n"


def said(table, words):
    return any(words in notice for notice in table.notices)
