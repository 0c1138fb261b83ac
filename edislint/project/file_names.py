"""The files that steer a run."""

PYPROJECT = "pyproject.toml"
CONFIGURATION_FILES = (".edislint.toml", "edislint.toml", PYPROJECT)  # the first wins
LOCK_NAME = "edislint.lock"
BASELINE_NAME = "edislint-baseline.json"
PROJECT_FILES = frozenset({*CONFIGURATION_FILES, LOCK_NAME, BASELINE_NAME})
