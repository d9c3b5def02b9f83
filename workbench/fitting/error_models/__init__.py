"""Models of the errors of rows: all the weighting that a fit does."""

from workbench.fitting.error_models.base import ErrorModel
from workbench.fitting.error_models.consensus import Consensus
from workbench.fitting.error_models.stated import Stated

ERROR_MODELS: dict[str, type[ErrorModel]] = {model.name: model for model in (Stated, Consensus)}
