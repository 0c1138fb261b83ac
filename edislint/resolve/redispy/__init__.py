"""redis-py's methods, as the commands that they send. Does not import redis."""

from edislint.resolve.redispy.methods import DISTINCTIVE, METHODS, NAMESPACES
from edislint.resolve.redispy.translation import translate

__all__ = ["DISTINCTIVE", "METHODS", "NAMESPACES", "translate"]
