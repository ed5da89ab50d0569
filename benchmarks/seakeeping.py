"""The seakeeping plugin beside waveresponse at zero speed: do they agree, and how fast are they?

It also solves a small hull with Capytaine, and checks the reader of its RAOs against a sum made from them directly.
"""

from common import heading, seconds, show, synthetic_hindcast  # isort: skip

import logging
import os
import tracemalloc
import warnings
from functools import partial
from pathlib import Path

import numpy as np
import waveresponse as wr
import xarray as xr
from xpalm_seakeeping import open_rao

import xpalm

MOTIONS = ["surge", "sway", "heave", "roll", "pitch", "yaw"]
PEER_RECORDS = 4
HEADINGS = np.arange(0, 360, 15)


def for_waveresponse(rao: xr.DataArray) -> list[wr.RAO]:
    towards_port = {"freq_hz": False, "degrees": True, "clockwise": False, "waves_coming_from": False}
    return [
        wr.RAO(rao.omega.values, rao.relative_heading.values, rao.sel(motion=name).values[0].T, **towards_port)
        for name in MOTIONS
    ]


def by_waveresponse(raos: list[wr.RAO], sea: xr.Dataset, headings: np.ndarray) -> np.ndarray:
    """Standard deviations as (heading, motion), with rotations in degrees."""
    waves = wr.WaveSpectrum(
        sea.freq.values,
        sea.dir.values,
        sea.efth.values,
        freq_hz=True,
        degrees=True,
        clockwise=True,
        waves_coming_from=True,
    )
    found = [
        [wr.calculate_response(each, waves, float(bow), heading_degrees=True).std() for each in raos]
        for bow in headings
    ]
    return np.array(found) * np.repeat([1, 180 / np.pi], 3)


def agreement(name: str, rao: xr.DataArray, sea: xr.Dataset) -> None:
    own = sea.palm.ship_motions(rao, 0, heading=HEADINGS)[MOTIONS].to_dataarray().T
    peer = by_waveresponse(for_waveresponse(rao), sea, HEADINGS)
    print(f"{name}: at most {float(np.abs(own / peer - 1).max()):.2%} from waveresponse")


def barge(step: float) -> float:
    """Gives its roll in beam seas."""
    import capytaine as cpt

    logging.disable(logging.WARNING)
    mesh = cpt.mesh_parallelepiped((20, 8, 4), resolution=(12, 6, 4)).immersed_part()
    body = cpt.FloatingBody(mesh, cpt.rigid_body_dofs(rotation_center=(0, 0, 0)), center_of_mass=(0, 0, -0.5))
    omega, towards = np.arange(0.2, 2.201, step), np.deg2rad(np.arange(0, 360, 10))
    problems = xr.Dataset(coords={"omega": omega, "wave_direction": towards, "radiating_dof": list(body.dofs)})
    solved = cpt.post_pro.rao(cpt.BEMSolver().fill_dataset(problems, body, progress_bar=False))
    sea = xpalm.jonswap(1, 8, direction=250, spreading=5, freq=omega / (2 * np.pi))

    # In Capytaine's own terms: a lag, and the direction of travel anticlockwise from the bow.
    variance = sea.efth.values * 5 * step / (2 * np.pi)
    angle = xr.DataArray(np.deg2rad((20 - (sea.dir.values + 180)) % 360), dims="dir")
    closed = xr.concat(
        [solved, solved.isel(wave_direction=0).assign_coords(wave_direction=2 * np.pi)], "wave_direction"
    )
    each = closed.interp(wave_direction=angle)
    rise = each.sel(radiating_dof="Heave") + 3 * each.sel(radiating_dof="Roll") - 8 * each.sel(radiating_dof="Pitch")
    surface = np.exp(1j * each.wavenumber * (8 * np.cos(angle) + 3 * np.sin(angle)))
    direct = np.sqrt(np.sum(np.abs(surface - rise).transpose("omega", "dir").values ** 2 * variance))
    own = float(sea.palm.ship_motions(solved, 0, x=8, y=3, heading=20).relative_motion)
    print(
        f"a barge by Capytaine at steps of {step} rad/s: the relative motion at its bow is "
        f"{own / direct - 1:+.2%} from the direct sum"
    )
    agreement("that barge", open_rao(solved), sea)
    return float(
        xpalm.jonswap(1, 6, spreading=5, cutoff="2.2 rad/s").palm.ship_motions(solved, 0, relative_heading=90)["roll"]
    )


def year(rao: xr.DataArray) -> None:
    """waveresponse's RAOs are made once, as its users would. Each record then needs its own spectrum and responses."""
    seas, raos = synthetic_hindcast(8760), for_waveresponse(rao)
    own, peer = seconds(
        lambda: seas.palm.ship_motions(rao, 0, heading=HEADINGS),
        lambda: [by_waveresponse(raos, seas.isel(time=hour), HEADINGS) for hour in range(PEER_RECORDS)],
        repeats=3,
    )
    show("a year of motions at 24 headings", own, peer * 8760 / PEER_RECORDS, 1000)

    names = [f"vbm{section}" for section in range(10)]
    loads = rao.sel(motion=["heave"] * 10).assign_coords(motion=names, response_units=("motion", ["kN m"] * 10))
    loads = loads * xr.DataArray(np.linspace(1e4, 1e5, 10), dims="motion")
    ten, one = seconds(
        *(partial(seas.palm.ship_response, loads, 0, own, 1e5, heading=HEADINGS) for own in (names, "vbm0"))
    )
    show("a year of ten loads, against one", ten, one, 1 / 3)
    for years in (1, 5):
        lazy = synthetic_hindcast(8760 * years, lazy=True).palm.ship_motions(rao, 0, heading=HEADINGS)
        tracemalloc.start()
        xpalm.long_term(lazy, "time").compute(scheduler="synchronous")
        print(f"{years} years, pooled: {tracemalloc.get_traced_memory()[1] / 1e6:.0f} MB at most")
        tracemalloc.stop()


if __name__ == "__main__":
    warnings.simplefilter("ignore", xpalm.PalmWarning)
    heading()
    s175 = open_rao(Path(os.environ["XPALM_TEST_SHIP"], "veres_s175.re1"))
    year(s175)
    agreement("the S175", s175, xpalm.jonswap(7, 10, direction=250, spreading=8, cutoff="2 rad/s"))
    coarse, fine = barge(0.05), barge(0.01)  # rad/s; its roll resonance is 0.05 wide
    print(f"its roll from the coarse RAOs is {coarse / fine - 1:+.2%} from that of the fine")
