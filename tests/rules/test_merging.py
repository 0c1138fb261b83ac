from hypothesis import given, settings
from hypothesis import strategies as st

from edislint.typestate.terms.facts import Fault
from edislint.typestate.usage.conflicts import Clash, Conflict, Ground
from tests.rules.build import check, command, declare, outcome, places, use, wrong_type


def list_on_hash(read, write, certain=True):
    return wrong_type(read, "list", write, "hash", certain)


def against(at, needs, declaration):
    holds = declaration.declared.key_type
    return wrong_type(at, needs, declaration, holds, fault=Fault.AGAINST_DECLARATION)


def conflict(odd, others):
    return Conflict(Clash.TYPES, odd[0].key.text, tuple(odd), tuple(others), None, Ground.FIXED_KEY)


def test_a_wrapper_s_caller_is_the_place_to_change():
    write = command("hset", "k", 1, 30, passed_down=1)
    read = command("llen", "k", 2, 10, 20, passed_down=2)
    [finding] = check(outcome(list_on_hash(read, write)))
    assert places(finding) == [2, (30, "cause"), (1, "cause"), (10, "call"), (20, "command")]
    assert finding.function == "f2"


def test_a_script_shows_the_call_and_the_lua_line():
    read = command("llen", "k", 5, lua=2)
    [finding] = check(outcome(list_on_hash(read, command("hset", "k", 1))))
    assert places(finding) == [5, (1, "cause"), (2, "command")]
    assert finding.related[1].span.path == "script.lua"
    assert finding.message.startswith("`LLEN` needs")


def test_a_function_s_own_fault_is_not_repeated_at_its_callers():
    alone = list_on_hash(command("llen", "{key}", 11), command("hset", "{key}", 10))
    inlined = [
        list_on_hash(
            command("llen", key, line, 11, passed_down=1),
            command("hset", key, line, 10, passed_down=1),
        )
        for line, key in [(1, "a"), (2, "b")]
    ]
    [finding] = check(outcome(*inlined), outcome(alone))
    assert places(finding) == [11, (10, "cause")]


def test_two_faults_through_one_wrapper_stay_apart():
    faults = [
        list_on_hash(
            command("llen", key, line + 1, 20, passed_down=1),
            command("hset", key, line, 30, passed_down=1),
        )
        for line, key in [(1, "a"), (5, "b")]
    ]
    assert [finding.span.line for finding in check(outcome(*faults))] == [2, 6]


def test_the_certain_sighting_wins_over_the_nearer():
    maybe = list_on_hash(command("llen", "k", 11), command("hset", "k", 10), certain=False)
    surely = list_on_hash(command("llen", "k", 1, 11), command("hset", "k", 1, 10))
    [finding] = check(outcome(maybe), outcome(surely))
    assert (finding.code, places(finding)) == ("EDI001", [11, (10, "cause"), (1, "call")])


def test_wrong_commands_after_one_write_are_one_finding():
    write = command("hset", "k", 1)
    reads = [command("llen", "k", 2), command("lpop", "k", 3, 9, passed_down=1)]
    [finding] = check(outcome(*(list_on_hash(read, write) for read in reads)))
    assert places(finding) == [2, (1, "cause"), (9, "also"), (3, "also")]


def test_every_write_that_breaks_one_command_is_listed():
    faults = [list_on_hash(command("llen", "k", n + 1, 9), command("hset", "k", n)) for n in (1, 4)]
    [finding] = check(*map(outcome, faults))
    assert places(finding) == [9, (1, "cause"), (2, "call"), (4, "cause")]


def test_a_conflict_keeps_only_the_uses_that_no_path_explains():
    write, read, far = command("hset", "k", 1), command("llen", "k", 2), command("lpop", "k", 9)
    flow, writer = outcome(list_on_hash(read, write)), use(write, "hash", "hash")
    assert len(check(flow, conflicts=[conflict([use(read, "list")], [writer])])) == 1
    both = conflict([use(read, "list"), use(far, "list")], [writer])
    assert [(f.code, places(f)) for f in check(flow, conflicts=[both])] == [
        ("EDI001", [2, (1, "cause")]),
        ("EDI004", [9, (1, "cause")]),
    ]


def test_a_dropped_conflict_leaves_its_failing_commands_in_view():
    write, read, far = command("hset", "k", 1), command("llen", "k", 2), command("lpop", "k", 9)
    dropped = conflict([use(write, "hash", "hash")], [use(read, "list"), use(far, "list")])
    [finding] = check(outcome(list_on_hash(read, write)), conflicts=[dropped])
    assert places(finding) == [2, (1, "cause"), (9, "also")]


def test_a_declaration_wins_and_keeps_what_follows_from_the_fault():
    write, read = command("hset", "k", 3), command("llen", "k", 4)
    facts = outcome(against(write, "hash", declare("k", "List")), list_on_hash(read, write))
    clash = conflict([use(write, "hash", "hash")], [use(read, "list")])
    [finding] = check(facts, conflicts=[clash])
    assert (finding.code, places(finding)) == ("EDI101", [3, (1, "cause"), (4, "also")])


def test_the_use_that_agrees_with_the_declaration_is_not_blamed():
    write, read = command("hset", "k", 3), command("llen", "k", 8)
    clash = conflict([use(read, "list")], [use(write, "hash", "hash")])
    [finding] = check(outcome(against(write, "hash", declare("k", "List"))), conflicts=[clash])
    assert (finding.code, places(finding)) == ("EDI101", [3, (1, "cause"), (8, "also")])


def commands(method, lines):
    return st.builds(
        lambda key, callers, line, depth, lua: command(
            method, key, *callers, line, passed_down=min(depth, len(callers)), lua=lua
        ),
        st.sampled_from(["a", "b", "{key}"]),
        st.lists(st.integers(1, 4), max_size=2),
        st.sampled_from(lines),
        st.integers(0, 2),
        st.sampled_from([None, None, lines[0]]),
    )


reads, writes = commands("llen", [10, 11, 12]), commands("hset", [20, 21])
faults = st.builds(list_on_hash, reads, writes, st.booleans()) | st.builds(
    against, reads, st.just("list"), st.just(declare("a", "Hash"))
)


@settings(derandomize=True, database=None, deadline=None, max_examples=200)
@given(st.lists(faults, max_size=6), st.lists(reads, min_size=1, max_size=3), writes)
def test_no_failing_command_is_lost_and_no_place_is_listed_twice(violations, odd, write):
    clash = conflict([use(read, "list") for read in odd], [use(write, "hash", "hash")])
    findings = check(*map(outcome, violations), conflicts=[clash])
    listed = [[f.span, *(place.span for place in f.related)] for f in findings]
    assert all(len(spans) == len(set(spans)) for spans in listed)
    for failing in [*odd, *(violation.at for violation in violations)]:
        assert {failing.site.span, failing.site.script_line} - {None} <= set().union(*listed)
