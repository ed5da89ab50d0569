"""On a real cluster of processes, on loopback."""

import os
import signal
import time

import numpy as np
import pytest
import xarray as xr
from seas import hindcast

import xpalm

distributed = pytest.importorskip("distributed")
pytestmark = pytest.mark.xdist_group("cluster")  # so that only one is started
DANGER = {"speed": [2, 6], "heading": [0, 120], "cutoff": "30 m", "min_height": 4, "rtol": 0.1}
SWEEP = "sweep sea.nc -e dangerous_waves --speed 2,6 --heading 0,120 --cutoff 30m --min-height 4 --rtol 0.1"


@pytest.fixture(scope="module")
def client():
    local = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client


def test_a_worker_that_is_killed_mid_sweep_changes_nothing(client):
    seas = hindcast(180)
    victim = next(iter(client.run(os.getpid).values()))
    future = client.compute(xpalm.long_term(seas.chunk(time=3).palm.dangerous_waves(**DANGER), "time"))
    while not future.done() and min(client.run(lambda dask_worker: dask_worker.state.executed_count).values()) < 3:
        time.sleep(0.005)
    assert not future.done()
    os.kill(victim, signal.SIGKILL)
    xr.testing.assert_allclose(future.result(timeout=200), xpalm.long_term(seas.palm.dangerous_waves(**DANGER), "time"))
    client.wait_for_workers(2, timeout=60)


def test_an_estimator_from_a_notebook_runs_on_workers(client):
    @xpalm.estimator(outputs={"process": xpalm.Output("1", "process number", "drop")})
    def where_am_i(sea):
        return {"process": os.getpid()}

    found = client.compute(where_am_i(hindcast(4).chunk(time=1))).result()
    assert os.getpid() not in found.process


def test_an_installed_plugin_runs_on_workers(client):
    pytest.importorskip("xpalm_imo")
    lazy = hindcast(4).chunk(time=1).palm.imo_following_seas([5, 12], 100)
    xr.testing.assert_identical(client.compute(lazy).result(), lazy.compute())


@pytest.mark.parametrize("how", ["--workers", "--scheduler"])
def test_the_command_starts_or_joins_a_cluster(command, client, how):
    hindcast(40).to_netcdf("sea.nc")
    command(f"{SWEEP} -o out.nc {how} {2 if how == '--workers' else client.scheduler.address}")
    np.testing.assert_allclose(xr.load_dataset("out.nc").risk, hindcast(40).palm.dangerous_waves(**DANGER).risk)
