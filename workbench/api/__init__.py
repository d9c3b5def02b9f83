"""The calls that a notebook or the command makes: each joins fitting with reporting."""
