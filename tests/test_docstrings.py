"""Every public function and method documents its parameters and its result, NumPy style."""

import doctest
import inspect
import re

import pytest

from tests.released.surface import own_members, public_objects

OBJECTS = {
    item
    for item in public_objects().values()
    if callable(item) and item.__module__.startswith("rdmm.")
}
CLASSES = [c for c in OBJECTS if inspect.isclass(c) and not issubclass(c, Exception)]
MEMBERS = {getattr(cls, name) for cls in CLASSES for name in own_members(cls)}
FUNCTIONS = [f for f in OBJECTS | MEMBERS if callable(f) and not inspect.isclass(f)]


def name_of(item):
    return item.__qualname__


def entries(item, section):
    """A section's unindented lines, such as "X : array of shape (n, p)", each with a meaning."""
    found = re.search(
        rf"^{section}\n-+\n(.*?)(?=^\w[\w ]*\n-+\n|\Z)", inspect.getdoc(item) or "", re.S | re.M
    )
    return re.findall(r"^(\S.*)\n {4}\S", found[1], re.M) if found else []


def documented(item, *sections):
    lines = [line for section in sections for line in entries(item, section)]
    for line in lines:
        assert "ndarray" not in line or "shape" in line, line
    return [name.lstrip("*") for line in lines for name in line.split(" : ")[0].split(", ")]


@pytest.mark.parametrize("function", sorted(FUNCTIONS, key=name_of), ids=name_of)
def test_a_function_documents_each_parameter_and_what_it_returns(function):
    signature = inspect.signature(function)
    assert inspect.getdoc(function)
    assert documented(function, "Parameters") == [n for n in signature.parameters if n != "self"]
    assert bool(documented(function, "Returns")) == (signature.return_annotation != "None")


@pytest.mark.parametrize("cls", sorted(CLASSES, key=name_of), ids=name_of)
def test_a_class_documents_each_field_and_property(cls):
    fields = {name for name in inspect.signature(cls).parameters if not name.startswith("_")}
    assert fields <= set(documented(cls, "Parameters", "Attributes"))
    assert [name for name in own_members(cls) if not getattr(cls, name).__doc__] == []


@pytest.mark.parametrize("path", ["rdmm.RDMM", "rdmm.DGMM", "rdmm.data.load_dataset"])
def test_the_example_gives_what_it_shows(path):
    [example] = doctest.DocTestFinder(recurse=False).find(public_objects()[path], globs={})
    failed, attempted = doctest.DocTestRunner().run(example)
    assert attempted and not failed
