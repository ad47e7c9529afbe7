"""Every kind still parses real sentences as the release did. tests/pinned.py made the record."""

import json

import pytest
from pinned import OF_BRACKETS, OF_DEPENDENCIES, PINS, machine, pin

RECORD = json.loads(PINS.read_text("utf-8"))


@pytest.mark.slow
@pytest.mark.parametrize("variant", OF_BRACKETS + OF_DEPENDENCIES)
def test_the_parses_are_those_of_the_release(variant, data, tmp_path):
    expected = RECORD["variants"][variant]
    found = pin(variant, data, tmp_path)
    if machine() == RECORD["machine"]:
        pairs = zip(found["parses"].split(), expected["parses"].split(), strict=True)
        assert [number for number, (new, old) in enumerate(pairs, 1) if new != old] == []
    # Another processor rounds otherwise, and a small network's training then goes another way.
    assert found["score"] == pytest.approx(expected["score"], abs=4 if "size=" in variant else 0.8)
