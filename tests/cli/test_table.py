"""Tables in the terminal."""

import io
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gaitcore.cli._table import print_table


def printed(*table, columns=80, encoding="utf-8"):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("COLUMNS", str(columns))
        patch.setattr(sys, "stdout", out := io.TextIOWrapper(io.BytesIO(), encoding))
        print_table(*table)
        out.seek(0)
        return out.read().splitlines()


def test_labels_are_on_the_left_and_numbers_on_the_right_even_after_wide_letters():
    lines = printed("Days", ["Who", "Steps"], [["歩行者", "7"], ["[b]\x1b", "1,234"]], ["A note."])
    assert lines == [
        "Days",
        " Who       Steps",
        "─" * 17,
        " 歩行者        7",
        " [b]\\x1b   1,234",
        "A note.",
        "",
    ]


def test_a_terminal_without_box_drawing_gets_hyphens():
    assert printed("", ["a", "b"], [], encoding="cp1252")[2] == "-" * 7


def test_text_is_folded_before_any_number_is():
    lines = printed("", ["", ""], [["a label of many words", "1,234,567"]], columns=25)
    assert lines[1:-1] == [" a label of    1,234,567", " many words"]


def test_a_line_runs_over_rather_than_break_a_number():
    assert printed("", [""] * 12, [["165.3"] * 12])[1].split() == ["165.3"] * 12


@settings(max_examples=50)
@given(st.lists(st.text("ab ", max_size=60), min_size=3, max_size=3), st.integers(50, 100))
def test_a_table_fits_the_terminal_and_loses_nothing(row, columns):
    lines = printed("", [""] * 3, [row], columns=columns)
    assert max(map(len, lines)) <= columns
    assert sorted("".join(lines).replace(" ", "")) == sorted("".join(row).replace(" ", ""))
