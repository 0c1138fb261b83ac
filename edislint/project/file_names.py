"""The files that steer a run."""

PYPROJECT = "pyproject.toml"
OWN_CONFIGURATION_FILES = (".edislint.toml", "edislint.toml")
CONFIGURATION_FILES = (*OWN_CONFIGURATION_FILES, PYPROJECT)  # the first wins
LOCK_NAME = "edislint.lock"
BASELINE_NAME = "edislint-baseline.json"
PROJECT_FILES = frozenset({*CONFIGURATION_FILES, LOCK_NAME, BASELINE_NAME})
