"""The rows of a fit, and how a correlation is compared with each kind of them."""
