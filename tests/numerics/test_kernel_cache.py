"""The cache of kernels never serves stale code, and never stands in the way. Only tiny kernels are compiled."""

import compileall
import gc
import importlib
import os
import shutil
import subprocess
import sys
import threading
import time
import warnings
from concurrent.futures import ThreadPoolExecutor

import numba
import pytest
from numba.core import caching as numba_caching
from seas import ROOT

from xpalm.numerics.compiled import caching, waiting

KERNEL = """
from xpalm.numerics.compiled.compiling import entry_point, helper, step
from .. import far
from ..far.relay import SCALE, TABLE, Pair

@helper
def scaled(x):
    return x * SCALE

@step
def looked_up():
    return TABLE[1] + far.OFFSET

@entry_point
def kernel(nested):
    return scaled(nested[0].first) + looked_up()
"""
FILES = {
    "__init__.py": "",
    "near/__init__.py": "",
    "near/kernel.py": KERNEL,
    "far/__init__.py": "OFFSET = 100.0",
    "far/relay.py": "from .origin import *",
    "far/origin.py": """
import os, typing, numpy
SCALE = 2.0
TABLE = numpy.arange(3) * float(os.environ.get("TOY_TABLE", 10))
Pair = typing.NamedTuple("Pair", [("first", float), ("second", float)])
""",
}


class Toy:
    """A package with one kernel. Importing it afresh stands for a new process, and takes far less time."""

    def __init__(self, folder):
        self.sources, self.cache = folder / "path" / "toy", folder / "cache"
        for name, text in FILES.items():
            (self.sources / name).parent.mkdir(parents=True, exist_ok=True)
            (self.sources / name).write_text(text)

    def edit(self, name, old, new):
        path = self.sources / name
        assert old in path.read_text()
        path.write_text(path.read_text().replace(old, new))

    def forget(self):
        for name in [name for name in sys.modules if name.partition(".")[0] == "toy"]:
            del sys.modules[name]
        importlib.invalidate_caches()

    def imported(self):
        self.forget()
        waiting._announced = threading.Lock()
        return importlib.import_module("toy.near.kernel")

    def run(self, module=None):
        """The answer, and whether it came from the cache."""
        module = module or self.imported()
        return module.kernel((module.Pair(1.0, 3.0),)), bool(module.kernel.stats.cache_hits)


@pytest.fixture
def toy(tmp_path, monkeypatch):
    toy = Toy(tmp_path)
    monkeypatch.syspath_prepend(toy.sources.parent)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)  # Python's own cache misses an edit within a second
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(toy.cache))
    monkeypatch.setattr(waiting, "_announced", threading.Lock())
    yield toy
    toy.forget()


def test_all_that_is_compiled_in_is_in_the_key(toy, monkeypatch):
    assert [toy.run(), toy.run()] == [(112, False), (112, True)]

    toy.edit("far/origin.py", "SCALE = 2.0", "SCALE = 4.0")  # imported through two modules, and read by a helper
    assert toy.run() == (114, False)
    toy.edit("far/__init__.py", "100.0", "200.0")  # an attribute of a module, read by a step
    assert toy.run() == (214, False)
    monkeypatch.setenv("TOY_TABLE", "20")  # a table that changes though no source does
    assert toy.run() == (224, False)
    toy.edit("far/origin.py", '("first", float), ("second", float)', '("second", float), ("first", float)')
    assert toy.run() == (232, False)

    toy.edit("far/origin.py", "SCALE =", "UNUSED = 1\nSCALE =")
    assert toy.run() == (232, True)


def test_an_edit_after_the_import_does_not_file_old_code_under_the_new_key(toy):
    module = toy.imported()
    toy.edit("far/origin.py", "SCALE = 2.0", "SCALE = 4.0")
    assert [toy.run(module), toy.run()] == [(112, False), (114, False)]


def test_nor_does_a_constant_that_is_patched_after_its_helper_was_compiled(toy):
    module = toy.imported()
    toy.run(module)
    module.SCALE = 4.0
    module.kernel((module.Pair(1.0, 3.0), 0))  # another signature, with the helper as it was compiled
    toy.edit("far/origin.py", "SCALE = 2.0", "SCALE = 4.0")
    module = toy.imported()
    assert module.kernel((module.Pair(1.0, 3.0), 0)) == 114


def test_a_renamed_class_does_not_break_loading(toy):
    toy.run()
    for name in ("far/origin.py", "near/kernel.py"):
        toy.edit(name, "Pair", "Couple")
    module = toy.imported()
    assert module.kernel((module.Couple(1.0, 3.0),)) == 112


@pytest.mark.parametrize("form", ["zip", "bytecode"])
def test_a_package_without_source_files(toy, form, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(toy.cache))
    for scale, expected in (("2.0", 112), ("4.0", 114)):
        toy.edit("far/origin.py", "SCALE = 2.0", f"SCALE = {scale}")
        target = tmp_path / form
        if form == "zip":
            target = shutil.make_archive(target, "zip", toy.sources.parent)
        else:
            shutil.copytree(toy.sources, target / "toy", dirs_exist_ok=True)
            compileall.compile_dir(target, legacy=True, force=True, quiet=1)
            for path in list(target.rglob("*.py")):
                path.unlink()
        monkeypatch.syspath_prepend(target)
        module = toy.imported()
        assert module.__file__.startswith(str(target))
        assert toy.run(module) == (expected, False)


def test_stale_files_are_removed(toy):
    def planted(name, days_ago):
        path = index.with_name(name)
        path.touch()
        os.utime(path, (time.time() - days_ago * 86400,) * 2)
        return path

    toy.run()
    (index,) = toy.cache.rglob("*.nbi")
    for path in list(index.parent.iterdir()):
        planted(path.name, 100)
    assert toy.run() == (112, True)  # which counts as a use
    versions = [planted(f"kernel.kernel_{day:016x}-14.py311.1.nbc", day) for day in range(1, 10)]
    gone = planted("kernel.renamed_0123456789ab-3.py311.nbi", 100)
    others = [planted("kernel.other_0123456789ab-3.py311.nbi", 30), planted("kernel.cpython-311.pyc", 100)]

    toy.edit("far/origin.py", "SCALE = 2.0", "SCALE = 4.0")
    toy.run()
    assert [path.exists() for path in versions] == [True] * 6 + [False] * 3
    assert not gone.exists()
    assert all(path.exists() for path in [index, *others])


def refuse(*arguments):
    raise TypeError("takes other arguments")


@pytest.mark.parametrize("name", ["FunctionCache", "__init__", "load_overload", "save_overload"])
def test_a_change_in_numbas_cache_costs_only_the_cache(toy, name, monkeypatch):
    if name == "FunctionCache":
        monkeypatch.delattr(numba_caching, name)
    else:
        monkeypatch.setattr(numba_caching.FunctionCache, name, refuse)
    assert toy.run() == (112, False)
    assert not list(toy.cache.rglob("*.nbc"))


def test_so_does_a_dispatcher_that_keeps_its_cache_elsewhere(toy, monkeypatch, caplog):
    assert not caching.KernelCache(refuse).attach_to(object())
    monkeypatch.setattr(caching.KernelCache, "attach_to", lambda *_: False)
    assert toy.run() == (112, False)
    assert "in every run" in caplog.text


def test_the_wait_is_announced_once_and_only_if_there_is_one(toy, caplog):
    module = toy.imported()
    with warnings.catch_warnings(action="error"), ThreadPoolExecutor(2) as threads:
        list(threads.map(toy.run, [module, module]))
        module.kernel((module.Pair(1.0, 3.0), 0))  # compiles again
    (record,) = caplog.records
    assert (record.name, record.levelname) == ("xpalm", "WARNING")
    assert "happens once" in record.message

    caplog.clear()
    assert toy.run() == (112, True)
    assert not caplog.records


def test_the_collector_is_paused_while_compiling(toy, monkeypatch):
    was_enabled = []
    monkeypatch.setattr(caching, "announce_compiling", lambda **_: was_enabled.append(gc.isenabled()))
    toy.run()
    assert was_enabled == [False]
    assert gc.isenabled()


def test_the_keys_of_the_real_kernels_follow_the_theory_and_the_operators_but_not_the_path(tmp_path):
    """Nothing is compiled. The other process has a copy of the package, and other hashes of strings."""
    code = """
from xpalm.numerics.compiled.fingerprint import cache_key
from xpalm.numerics.rice.kernel import run_jobs
from xpalm.numerics.sampler.kernel import draw_waves
keys = [cache_key(kernel.__wrapped__, ()) for kernel in (run_jobs, draw_waves)]
"""
    then_edit_an_operator = """
import pathlib
from xpalm.numerics.compiled import fingerprint
path = pathlib.Path("xpalm/numerics/compiled/lane_type.py")
path.write_text(path.read_text().replace('"fdiv"', '"frem"'))
fingerprint._of_toolchain.cache_clear()
print(*keys, cache_key(run_jobs.__wrapped__, ()))
"""
    shutil.copytree(ROOT / "xpalm", tmp_path / "xpalm", ignore=shutil.ignore_patterns("*.nb[ic]", "lane_type.*.pyc"))
    with open(tmp_path / "xpalm/theory/crests.py", "a") as crests:
        crests.write("LEAST_SLOPE *= 2\n")
    command = [sys.executable, "-B", "-c", code + then_edit_an_operator]
    rice, sampler, edited_rice = subprocess.check_output(command, cwd=tmp_path, text=True).split()

    exec(code, here := {})
    own_rice, own_sampler = here["keys"]
    assert rice == own_rice
    assert sampler != own_sampler
    assert edited_rice != own_rice
