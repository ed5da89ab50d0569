"""Every public function and method says what it takes and gives, with an example that runs."""

import doctest
import inspect
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pytest
import xarray as xr

import xpalm
from xpalm import registry
from xpalm.io import formats


def public():
    for module in (xpalm, xpalm.plot, xpalm.testing):
        for name in module.__all__:
            thing = getattr(module, name)
            members = vars(thing).items() if inspect.isclass(thing) else [(name, thing)]
            yield from (member for key, member in members if inspect.isfunction(member) and not key.startswith("_"))
    yield from (xpalm.reading.read_table, xpalm.reading.register_format)
    try:
        from xpalm_seakeeping import open_rao, passage_summary, plot_operability
    except ImportError:
        return
    yield from (open_rao, passage_summary, plot_operability)


@pytest.mark.parametrize("function", list(public()), ids=lambda function: function.__qualname__)
def test_docstring(function, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(registry, "_registered", {})
    monkeypatch.setattr(formats, "_registered", {})
    text = inspect.getdoc(function)
    described = text.partition("Parameters\n")[2].partition("Returns\n")[0]
    assert [name for name in inspect.signature(function).parameters if name != "self" and name not in described] == []
    assert "Returns\n" in text
    names = {"xpalm": xpalm, "np": np, "xr": xr, "Path": Path, function.__name__: function}
    result = doctest.DocTestRunner().run(doctest.DocTestParser().get_doctest(text, names, function.__name__, None, 0))
    plt.close("all")
    assert result.attempted > result.failed == 0
