"""Other processes that do errands ahead of need. What they have not begun, the caller does."""

from edislint.workers.errands import Errand, WorkerDied
from edislint.workers.pool import Workers

__all__ = ["Errand", "WorkerDied", "Workers"]
