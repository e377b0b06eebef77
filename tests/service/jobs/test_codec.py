import json
import math
import pickle
import struct

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from netphase_core.errors import NetphaseError, Trajectory
from netphase_core.formats.load import load
from netphase_service.jobs.codec import decode, encode

SCALARS = st.none() | st.booleans() | st.integers() | st.floats(allow_nan=False) | st.text() | st.binary()
VALUES = st.recursive(
    SCALARS | st.complex_numbers(allow_nan=False),
    lambda inner: st.lists(inner) | st.lists(inner).map(tuple) | st.dictionaries(SCALARS | st.just("array"), inner),
    max_leaves=12,
)


def framed(tree):
    text = json.dumps(tree).encode()
    return struct.pack("<Q", len(text)) + text + bytes(64)


@settings(derandomize=True, deadline=None, database=None, max_examples=60)
@given(VALUES)
def test_plain_values_come_back_with_their_types(value):
    assert repr(decode(encode(value))) == repr(value)


@pytest.mark.parametrize(
    "array",
    [np.arange(6.0).reshape(2, 3).T, np.array([1j, np.nan]), np.zeros((0, 3), int), np.array(True), np.array(["δ"])],
)
def test_arrays_come_back_exactly(array):
    _, found = decode(encode([b"odd", array]))
    np.testing.assert_array_equal(found, array, strict=True)
    assert found.flags.aligned


def test_awkward_scalars():
    nan, infinity, text, number = decode(encode([math.nan, -math.inf, "\ud800", np.float32(0.5)]))
    assert math.isnan(nan)
    assert (infinity, text, number) == (-math.inf, "\ud800", 0.5)


def test_a_study_and_a_refusal_come_back():
    study = load("ring")
    assert repr(decode(encode(study))) == repr(study)
    trajectory = Trajectory(np.arange(2.0), np.eye(2), ("u", "v"))
    error = decode(encode(NetphaseError("divergence", "It blew up.", trajectory=trajectory, details={"line": 3})))
    assert (error.kind, str(error), error.details) == ("divergence", "It blew up.", {"line": 3})
    assert repr(error.trajectory) == repr(trajectory)


@pytest.mark.parametrize("value", [object(), np.array([{}]), print, {1, 2}])
def test_other_values_are_refused(value):
    with pytest.raises(TypeError):
        encode(value)


@pytest.mark.parametrize(
    "data",
    [
        b"",
        pickle.dumps([1, 2, 3]),
        encode(np.arange(9.0))[:-8],
        framed({"record": ["pstats", "FunctionProfile", [0] * 7]}),
        framed({"record": ["netphase_core.errors", "NetphaseError", []]}),
        framed({"record": ["netphase_core.__main__", "Study", []]}),
        framed({"array": ["O", [1], 0]}),
    ],
)
def test_only_our_own_values_are_decoded(data):
    with pytest.raises(ValueError):  # noqa: PT011
        decode(data)
