"""The public names explain themselves."""

import dataclasses
import inspect
import re

import pytest

import sbo_sat
from sbo_sat import compositions, experiments

PUBLIC = [getattr(module, name) for module in (sbo_sat, compositions, experiments) for name in module.__all__]
CLASSES = [one for one in PUBLIC if inspect.isclass(one)]
FUNCTIONS = [one for one in PUBLIC if inspect.isfunction(one)]


def entries(thing):
    return set(re.findall(r"^    \**(\w+): ", inspect.getdoc(thing), re.MULTILINE))


@pytest.mark.parametrize("function", FUNCTIONS, ids=lambda one: one.__name__)
def test_a_function_documents_its_arguments_its_result_and_its_errors(function):
    signature, text = inspect.signature(function), inspect.getdoc(function)
    assert set(signature.parameters) <= entries(function)
    assert ("Returns:" in text) == (signature.return_annotation is not None)
    assert "Raises:" in text or function is compositions.k_bound


@pytest.mark.parametrize("kind", CLASSES, ids=lambda one: one.__name__)
def test_a_class_documents_its_fields(kind):
    fields = [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else ()
    assert set(getattr(kind, "_fields", fields)) <= entries(kind) and kind.__doc__


def test_the_defaults_that_help_shows_are_the_real_ones():
    parameters = inspect.signature(sbo_sat.enforce).parameters
    defaults = {name: one.default for name, one in parameters.items() if one.kind is one.KEYWORD_ONLY}
    assert {"time_limit", "by", "keep_behaviour"} < set(defaults)
    model = sbo_sat.generate("random", 3, states=6, controllable=1)
    assert sbo_sat.enforce(model, "scso", **defaults) == sbo_sat.enforce(model, "scso")
