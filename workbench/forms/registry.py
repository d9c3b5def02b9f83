"""Find a form by its name. Any module under this package can add one with `@register`."""

import pkgutil
from collections.abc import Callable
from functools import cache
from importlib import import_module
from pathlib import Path

from workbench.errors import InputError, suggest
from workbench.forms.base import Form, Terms

# Takes the form's name and the recipe's terms, which are empty if it gives none.
Builder = Callable[[str, Terms], Form]
_BUILDERS: dict[str, Builder] = {}


def register(builder: Builder) -> Builder:
    """Offer a form under the name of the function that builds it."""
    _BUILDERS[builder.__name__] = builder
    return builder


@cache
def form_names() -> tuple[str, ...]:
    """Return the names of all forms."""
    for module in pkgutil.walk_packages([str(Path(__file__).parent)], f"{__package__}."):
        import_module(module.name)
    return tuple(sorted(_BUILDERS))


def get_form(name: str, terms: Terms | None = None) -> Form:
    """Return the form of this name, with its own terms or those given."""
    if name not in form_names():
        raise InputError(f'unknown form "{name}": {suggest(name, form_names())}')
    if not terms:
        return _with_own_terms(name)
    form = _BUILDERS[name](name, terms)
    if not form.terms:
        raise InputError(f'the form "{name}" is not a series, so it takes no terms')
    return form


@cache
def _with_own_terms(name: str) -> Form:
    return _BUILDERS[name](name, {})
