"""A fixture gives the same answer among unrelated code, reformatted, renamed or read in full."""

from tests.properties.disguises import UNRELATED_MODULES, buried, reformatted, renamed
from tests.properties.programs import (
    alone,
    analysed,
    answer_of,
    each_fixture,
    files_of,
    gist_of,
)


def without_the_unrelated(analysis):
    def is_own(place):
        return place.span.path not in UNRELATED_MODULES

    return analysis._replace(
        findings=tuple(filter(is_own, analysis.findings)),
        families=tuple(each for each in analysis.families if any(map(is_own, each.sites))),
        unresolved=tuple(filter(is_own, analysis.unresolved)),
        calls=tuple(each for each in analysis.calls if each.path not in UNRELATED_MODULES),
    )


@each_fixture
def test_unrelated_code_changes_nothing(fixture):
    files = buried(files_of(fixture))
    assert answer_of(without_the_unrelated(analysed(files))) == answer_of(alone(fixture))
    checked = without_the_unrelated(analysed(files, maps_keys=False))
    assert answer_of(checked) == answer_of(alone(fixture, maps_keys=False))


@each_fixture
def test_layout_and_comments_change_nothing(fixture):
    assert gist_of(analysed(reformatted(files_of(fixture)))) == gist_of(alone(fixture))


@each_fixture
def test_names_outside_the_conventions_change_nothing(fixture):
    assert gist_of(analysed(renamed(files_of(fixture)))) == gist_of(alone(fixture))


@each_fixture
def test_what_is_skipped_changes_nothing(fixture):
    assert answer_of(analysed(files_of(fixture), load_everything=True)) == answer_of(alone(fixture))
