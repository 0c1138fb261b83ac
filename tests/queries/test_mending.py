"""Mending a run of several rounds, on the spreadsheet of the engine's tests."""

import random

import pytest

from edislint.queries.entries import load_snapshot
from edislint.queries.mending import Run, mend
from tests.queries.test_engine import NAMES, Sheet, cell, random_formula, values

ROUNDS = 3
CLOCK = "formula", "clock"  # the one input that differs between rounds


def run_on(sheet):
    for number in range(ROUNDS):
        sheet.formulas["clock"] = number
        sheet.engine.revise([CLOCK] if number else None)
        yield values(sheet)
    sheet.engine.collect()


def enter(sheet, number):
    sheet.formulas["clock"] = number


def mended(sheet, notices=lambda old, new: False):
    return mend(sheet.engine, Run(ROUNDS, CLOCK.__eq__, lambda n: enter(sheet, n), notices))


def remembered(sheet):
    for number in range(ROUNDS):
        enter(sheet, number)
        sheet.engine.resume(number, CLOCK.__eq__)
        yield values(sheet)


def formula(chance):
    made = random_formula(chance)
    return f"{made} clock" if isinstance(made, str) and chance.random() < 0.4 else made


@pytest.mark.parametrize("is_stored", [False, True], ids=["kept", "stored"])
@pytest.mark.parametrize("seed", range(60))
def test_a_mended_run_is_a_fresh_one_in_every_round(seed, is_stored):
    chance, sheet, successes = random.Random(seed), Sheet(), 0
    list(run_on(sheet))
    for step in range(25):
        edit = {name: formula(chance) for name in chance.sample(NAMES, chance.randint(1, 2))}
        if is_stored:
            sheet, saved = Sheet(**sheet.formulas), sheet.saved()
            sheet.engine.absorb(load_snapshot(saved))
        sheet.formulas.update(edit)
        is_mended = mended(sheet)
        successes += is_mended
        found = list(remembered(sheet) if is_mended else run_on(sheet))
        assert found == list(run_on(Sheet(**sheet.formulas))), f"step {step}"
        sheet.engine.collect()
    assert successes


def test_an_answer_that_stays_the_same_ends_the_work():
    sheet = Sheet(a="b clock", b="c d", c=1, d=2, e=5)
    list(run_on(sheet))
    sheet.formulas.update(c=2, d=1)
    sheet.asked.clear()
    assert mended(sheet)
    assert (cell(sheet, "a"), sorted(sheet.asked)) == (7, ["b", "c", "d"])


def test_a_difference_that_the_run_would_notice_is_not_mended():
    sheet = Sheet(a="b", b=1)
    list(run_on(sheet))
    sheet.formulas["b"] = 2
    assert not mended(sheet, lambda old, new: old.key == ("cell", "a") and old.text != new.text)
