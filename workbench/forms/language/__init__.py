"""The language of formulas: parsed, evaluated and typeset."""
