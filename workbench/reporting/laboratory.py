"""One author's share of some fits. An ID belongs to its dataset; a name holds across datasets."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from workbench.data import Author, SetAside
from workbench.data.files.names import name_key
from workbench.errors import InputError, suggest
from workbench.fitting.comparing.blocks import rows_of
from workbench.fitting.judging.fit import Fit
from workbench.fitting.judging.scores import AuthorSummary, Score

_SUGGESTED = 200


def resolve_author(fits: Sequence[Fit], author: str | None) -> str | None:
    """Return the ID or name, as the data spell it, that picks this author's rows in every fit."""
    if author is None:
        return None
    known = list(
        dict.fromkeys(
            (score.block.spec.dataset, *pair)
            for fit in fits
            for score in fit.scores
            for pair in _known(fit, score)
        )
    )
    wanted = str(author).strip()
    by_id = [entry for entry in known if entry[1] == wanted]
    if not by_id:
        for _, _, name in known:
            if name_key(name) == name_key(wanted):
                return name
        by_id = [entry for entry in known if name_key(entry[1]) == name_key(wanted)]
    if not by_id:
        choices = dict.fromkeys(filter(None, [e[2] for e in known] + [e[1] for e in known]))
        raise InputError(f'unknown author "{author}"; {suggest(wanted, [*choices][:_SUGGESTED])}')
    _, author_id, name = by_id[0]
    if len({dataset for dataset, _, _ in known}) == 1:
        return author_id
    meanings = {name_key(other): f"{other} in {dataset}" for dataset, _, other in by_id[::-1]}
    if len(meanings) > 1:
        raise InputError(
            f'an ID belongs to its dataset, and "{author}" is '
            f"{', '.join(reversed(meanings.values()))}; give the author's name instead"
        )
    return name or author_id


def has_rows(fit: Fit, author: str | None) -> bool:
    """Say whether a fit has any row by a resolved author, set aside or not."""
    return author is None or any(_ids(fit, score, author) for score in fit.scores)


def rows_by(score: Score, author: str | None) -> NDArray[np.intp]:
    """Return the indices of a resolved author's rows, or of all rows."""
    if author is None:
        return np.arange(len(score.table))
    return np.flatnonzero(rows_of(score.table, author))


def summaries_by(score: Score, author: str | None) -> list[AuthorSummary]:
    """Return the summaries of a resolved author, who may have several IDs, or of everyone."""
    if author is None:
        return score.authors
    mask = rows_of(score.table, author)
    return [summary for summary in score.authors if mask[summary.rows[0]]]


def listed_by(fit: Fit, rows: Sequence[SetAside], author: str | None) -> list[SetAside]:
    """Keep, of a fit's excluded or outlying rows, those of a resolved author."""
    if author is None:
        return list(rows)
    places: set[tuple[str, int]] = set()
    for score in fit.scores:
        ids, index, columns = _ids(fit, score, author), rows_by(score, author), score.table.columns
        places.update(zip(columns["source"][index], columns["line"][index].tolist(), strict=True))
        places.update((r.source, r.line) for r in score.table.set_aside if r.author_id in ids)
    return [row for row in rows if (row.source, row.line) in places]


def reference(fit: Fit, score: Score, summary: AuthorSummary) -> Author:
    """Return an author's year and citation: from the author list, or else from their own file."""
    dataset = score.block.spec.dataset
    listed = fit.setup.authors.get((dataset, summary.author_id))
    if listed and summary.author in (listed.author, listed.author_id, ""):
        return listed
    source = score.table.columns["source"][summary.rows[0]]
    for table in (table for parts in fit.setup.tables for table in parts if table.citation):
        if len(table) and table.columns["source"][0] == source:
            return Author(
                dataset, summary.author_id, summary.author, table.year, "", table.citation
            )
    return Author(dataset, summary.author_id, summary.author)


def _known(fit: Fit, score: Score) -> list[tuple[str, str]]:
    """Return the ID and name of each author of a dataset."""
    pairs = [(summary.author_id, summary.author) for summary in score.authors]
    scored = {author_id for author_id, _ in pairs}
    for author_id in dict.fromkeys(row.author_id for row in score.table.set_aside):
        if author_id not in scored:
            listed = fit.setup.authors.get((score.block.spec.dataset, author_id))
            pairs.append((author_id, listed.author if listed else ""))
    return pairs


def _ids(fit: Fit, score: Score, author: str) -> set[str]:
    return {
        author_id
        for author_id, name in _known(fit, score)
        if author_id == author or name_key(name) == name_key(author)
    }
