from tests.fixing.conftest import project

__all__ = ["project"]
