import tomllib

from hypothesis import given, settings
from hypothesis import strategies as st

from edislint.project.toml_positions import positions

KEYS = st.sampled_from(["a", "b-1", "1.2", '"x.y"', "'=]'", '"\\"#"', 'c . "d"', '""'])
SCALARS = st.sampled_from(
    [
        *("-1.5e3", "true", "1979-05-27 07:32:00.5Z", '"#[\\\\"', "'\\'", '""', "''"),
        *('"""\n[a]\nb = "c"""""', "'''a\n#'''''", '"""\\\n x\\""""'),
    ]
)
PAIRS = lambda values: st.builds("{} = {}".format, KEYS, values)  # noqa: E731
VALUES = st.recursive(
    SCALARS,
    lambda values: (
        st.lists(values, max_size=3).map(lambda items: "[ # it's\n" + ",\n".join(items) + "]")
        | PAIRS(values).map("{{{}}}".format)
    ),
    max_leaves=5,
)
LINES = PAIRS(VALUES) | KEYS.map("[{}]".format) | st.just('# "a remark')


def leaves(value, route=()):
    if isinstance(value, dict | list):
        for step, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from leaves(item, (*route, step))
    else:
        yield route, value


@settings(derandomize=True, max_examples=200, deadline=None, database=None)
@given(st.lists(LINES, max_size=5).map("\n".join))
def test_each_value_is_where_it_is_said_to_be(text):
    try:
        document = tomllib.loads(text)
    except tomllib.TOMLDecodeError:  # a key came twice
        return
    found = positions(text)
    for route, value in leaves(document):
        assert tomllib.loads(f"v = {text[found[route].value : found[route].end]}")["v"] == value
