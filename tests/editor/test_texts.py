"""Following lines through edits."""

from hypothesis import given, settings
from hypothesis import strategies as st
from pygls.workspace import PositionCodec

from edislint.base.location import Span
from edislint.server.texts import Text

LINES = st.lists(st.sampled_from(["", "a", "b", "cc", "dd"]), min_size=1, max_size=12)


@settings(derandomize=True, database=None, deadline=None, max_examples=200)
@given(LINES, LINES)
def test_lines_keep_their_text_and_order_and_every_range_is_in_the_text(old, new):
    text = Text("\n".join(new), "\n".join(old), PositionCodec())
    spans = [Span("a.py", line, 1, line, 2) for line in range(1, len(old) + 1)]
    pairs = [(span.line, moved.line) for span in spans if (moved := text.moved(span))]
    assert all(old[was - 1] == new[now - 1] for was, now in pairs)
    assert [now for _, now in pairs] == sorted({now for _, now in pairs})
    assert bool(pairs) == bool({*old} & {*new})
    for end in (text.range(span).end for span in spans):
        assert end.character <= len(new[end.line])
