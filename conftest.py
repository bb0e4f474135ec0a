"""The names that every example in a docstring or a page of the docs may use."""

import pandas as pd
import pytest

import survteach as sv


@pytest.fixture(autouse=True)
def _names_for_examples(doctest_namespace):
    doctest_namespace.update(sv=sv, pd=pd)
