import re
from itertools import product

import pytest

from edislint.typestate.terms.segments import HOLE, is_filled_as


def words(letters, longest):
    return ["".join(each) for size in range(longest + 1) for each in product(letters, repeat=size)]


@pytest.mark.parametrize(("least", "filler"), [(0, ".*"), (1, ".+")])
def test_it_agrees_with_a_regular_expression(least, filler):
    texts = words("ab", 5) + words(f"a{HOLE}", 3)
    for segment in words(f"ab{HOLE}", 5):
        pattern = re.compile(segment.replace(HOLE, filler))
        for text in texts:
            expected = bool(pattern.fullmatch(text))
            assert is_filled_as(segment, text, least) == expected, (segment, text)
