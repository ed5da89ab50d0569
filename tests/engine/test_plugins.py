"""Discovery, the contract, and `check_estimator`."""

import inspect
import pickle
import sys
import threading
import uuid

import dask.array as da
import numpy as np
import pytest
import xarray as xr
from seas import PAPER, hindcast

import xpalm
from xpalm import Argument, Output, registry

SOURCE = '''
import xpalm

@xpalm.estimator(arguments={"draught": xpalm.Argument("m")}, outputs={"ratio": xpalm.Output("1", "ratio", "time")})
def ratio_to_draught(sea, draught):
    """Hs over the draught."""
    return {"ratio": sea.hs / draught}
'''


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Puts a distribution with one entry point on the path, and returns its module's name."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(registry, "_registered", {})

    def make(package, name, source=SOURCE):
        module, info = f"plugin_{uuid.uuid4().hex}", tmp_path / f"{package}-1.2.dist-info"
        (tmp_path / f"{module}.py").write_text(source)
        info.mkdir()
        (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {package}\nVersion: 1.2\n")
        (info / "entry_points.txt").write_text(f"[xpalm.estimators]\n{name} = {module}:ratio_to_draught\n")
        return module

    return make


def test_a_plugin_is_listed_unimported_and_then_works_everywhere(install, command):
    module = install("harbour", "keel")
    assert "keel" in dir(PAPER.palm)
    assert "keel" in xpalm.estimators()
    assert module not in sys.modules
    assert list(inspect.signature(PAPER.palm.keel).parameters)[:2] == ["draught", "heading"]
    assert PAPER.palm.keel.__doc__ == "Hs over the draught."
    result = PAPER.palm.keel("1000 cm")
    assert result.ratio == pytest.approx(1.1298, rel=1e-4)
    assert (result.estimator, result.estimator_package) == ("keel", "harbour 1.2")
    assert pickle.loads(pickle.dumps(xpalm.estimators()["keel"]))(PAPER, 10).identical(result)

    assert "Hs over the draught. [harbour 1.2]" in command("estimators")
    assert "--draught" in command("sweep -e keel --help")
    hindcast(2).to_netcdf("sea.nc")
    command("sweep sea.nc -e keel --draught 5,10m --pool time -o out.nc")
    assert xr.load_dataset("out.nc").ratio.dims == ("draught",)


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("import not_there", "ModuleNotFoundError"),
        ("raise SystemExit('bye')", "bye"),
        ("ratio_to_draught = print", "not made by"),
        (SOURCE.replace("arguments=", "contract=2, arguments="), "version 2"),
    ],
)
def test_a_broken_plugin_harms_nothing_else(install, command, source, cause):
    install("wreck", "sunk", source)
    install("harbour", "keel")
    with pytest.raises(xpalm.PluginError, match=f"wreck 1.2.*{cause}"):
        PAPER.palm.sunk()
    assert PAPER.palm.keel(5).ratio > 0
    with pytest.warns(xpalm.PalmWarning, match="wreck"):
        assert {"keel", "moments"} <= dict(xpalm.estimators().items()).keys()
    said = command("estimators")
    assert all(part in said for part in ("wreck", cause, "keel"))


def test_two_with_one_name_are_both_named(install):
    install("first", "keel")
    install("second", "keel")
    with pytest.raises(xpalm.PluginError, match=r"first 1\.2 and by second 1\.2"):
        PAPER.palm.keel(5)


def test_none_can_replace_a_built_in(install):
    module = install("usurper", "moments")
    assert "lambda00" in PAPER.palm.moments()
    assert "usurper" in xpalm.estimators().problems()["moments"]
    assert module not in sys.modules
    with pytest.raises(xpalm.PluginError, match="belongs to xpalm"):
        xpalm.register(declared(lambda sea: {}, name="standardize"))


def declared(function, units="m", name="trial", **keywords):
    return xpalm.estimator(name=name, **{"outputs": {"x": Output(units, "x", "time")}, **keywords})(function)


def test_registering_in_a_notebook(install):
    xpalm.register(declared(lambda sea: {"x": sea.hs}))
    xpalm.register(declared(lambda sea, factor=2: {"x": factor * sea.hs}, arguments={"factor": Argument("1")}))
    assert PAPER.palm.trial().x == 2 * PAPER.palm.moments().hs
    with pytest.raises(AttributeError, match="no estimator"):
        _ = PAPER.palm.unheard_of


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"arguments": {"depth": Argument("m")}}, "has 'depth' already"),
        ({"arguments": {"speed": "m/s"}}, "needs an Argument"),
        ({"arguments": {"speed": xpalm.SPEED}}, "must take the sea and the declared"),
        ({"outputs": {"x": Output("m", "x", "mean")}}, "must be one of"),
        ({"outputs": {"x": Output("m", "x", "waves")}}, "output 'rate'"),
        ({"outputs": {"x": Output("m", "x", "time", depends=("speed",))}}, "no argument"),
    ],
)
def test_a_wrong_declaration_is_refused(keywords, message):
    with pytest.raises(xpalm.PluginError, match=message):
        declared(lambda sea: {}, **keywords)


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda sea: sea.hs, "dict"),
        (lambda sea: {"y": sea.hs}, "declares the output"),
        (lambda sea: {"x": sea.hs[:, 0]}, "shape"),
    ],
)
def test_a_wrong_return_value_is_refused(function, message):
    with pytest.raises(xpalm.PluginError, match=message):
        declared(function)(hindcast(2), heading=[0, 90])


class Impatient(xpalm.Estimator):
    def __call__(self, spectra, /, *args, **kwargs):
        return super().__call__(spectra.compute(), *args, **kwargs)


def fussy(sea):
    return {"x": np.asarray_chkfinite(sea.hs)}


def locked():
    lock = threading.Lock()
    return lambda sea: {"x": sea.hs + 0 * lock.locked()}


@pytest.mark.parametrize(
    ("estimator", "check"),
    [
        (declared(lambda sea: {"x": sea.lambda00}), "units"),
        (declared(lambda sea: {"x": sea.hs}, "m/s"), "units"),
        (declared(lambda sea: {"x": sea.hs * float(da.ones(1).sum())}), "laziness"),
        (Impatient("trial", lambda sea: {"x": sea.hs}, {}, {"x": Output("m", "x", "time")}), "laziness"),
        (declared(lambda sea: {"x": sea.hs - np.nanmean(sea.hs)}), "chunks"),
        (declared(lambda sea, speed: {"x": speed / speed.max()}, "1", arguments={"speed": xpalm.SPEED}), "chunks"),
        (declared(lambda sea, speed: {"x": speed / speed.min()}, "1", arguments={"speed": xpalm.SPEED}), "chunks"),
        (declared(fussy), "missing"),
        (declared(lambda sea: {"x": sea.hs + 0 * sea.hs.sum()}), "missing"),
        (declared(locked()), "pickling"),
    ],
)
def test_check_estimator_finds_each_kind_of_fault(estimator, check):
    with pytest.raises(AssertionError, match=f"- {check}:") as caught:
        xpalm.testing.check_estimator(estimator)
    if check in ("units", "missing"):
        assert str(caught.value).count("\n- ") == 1
        xpalm.testing.check_estimator(estimator, skip=[check])
