"""The compiled loop: draw profiles from a mixture, measure their waves, and list those that count.

The package's docstring follows one sample through it.
"""

from typing import Any, NamedTuple

import numpy as np

from ...theory.arrays import Array
from ...theory.criteria import Criteria, Wave
from ..compiled.compiling import entry_point, inlined, keep_small
from ..compiled.keys import mixed
from ..compiled.lanes import WIDTH, Lanes, load, maximum, splat, store, total
from .balance_heuristic import density_of_gaussians, density_of_tilt
from .batch import STATE, Batch, aligned_zeros, compute_up_to, new_vectors
from .drawing import add_tilt, draw_shifted
from .measuring import Measured, measure
from .mixture_tables import CYCLE, MixtureTables
from .profiles import Profiles

# One wave that counts. Heights are in σ, and lengths in steps.
FOUND = np.dtype(
    [
        *((name, np.float32) for name in Wave._fields),
        # φ / q times exp(rarity). Along the steepest slope it is also times the fall over its deviation: see `views`.
        ("weight", np.float32),
        ("fall", np.float32),  # per step
        ("rise", np.float32),  # per second, without its open part
        ("unclosed", np.float32),  # 1 if the profile ended before the wave did, and else 0
        ("tilt_responsibility", np.float32),  # the fraction of q that is the tilt's
        ("crest_place", np.float32),  # from the ship
        ("trough_place", np.float32),
    ]
)

# What is known of a whole batch, put where it can be read lane by lane.
_OF_A_BATCH = (*Wave._fields, "counts", "fall", "rise", "unclosed", "tilt_density", "crest_place", "trough_place")
_BY_LANE = np.dtype([(name, np.float32, (WIDTH,)) for name in _OF_A_BATCH])


class Workspace(NamedTuple):
    """All the memory that `draw_waves` works in. Making arrays in compiled code would be slow to compile."""

    normals: Array  # these three make a `Batch`
    surface: Array
    state: Array  # of one record, since an array is quicker to pass than a record
    by_lane: Array  # of one record of the type _BY_LANE
    trough_sums: Array  # for `density_of_tilt`

    @classmethod
    def of(cls, profiles: Profiles, tables: MixtureTables) -> "Workspace":
        return cls(
            normals=new_vectors(profiles.normals),
            surface=new_vectors(2 * profiles.last_point + 1),
            state=aligned_zeros(1, STATE),
            by_lane=aligned_zeros(1, _BY_LANE),
            trough_sums=new_vectors(tables.tilt.edges.size),
        )


def waves_of(found: Array) -> Wave:
    """The fields of a list of the type FOUND that make a `Wave`, each as (wave,)."""
    return Wave(*(found[name] for name in Wave._fields))


@inlined
def _dot(row: Array, normals: Array) -> Lanes:
    """row · z for each lane, over as many normals as the row has."""
    first = second = splat(0.0)  # two sums, which do not wait for each other
    for normal in range(0, row.size - 1, 2):
        first = first + load(normals, normal) * row[normal]
        second = second + load(normals, normal + 1) * row[normal + 1]

    both = first + second
    if row.size % 2:
        both = both + load(normals, row.size - 1) * row[row.size - 1]
    return both


@inlined
def _store_measured(by_lane: Any, measured: Measured) -> None:
    store(by_lane.height, 0, measured.wave.height)
    store(by_lane.crest, 0, measured.wave.crest)
    store(by_lane.trough, 0, measured.wave.trough)
    store(by_lane.wavelength, 0, measured.wave.wavelength)
    store(by_lane.half_length, 0, measured.wave.half_length)
    store(by_lane.steepness, 0, measured.wave.steepness)
    store(by_lane.counts, 0, measured.counts)
    store(by_lane.unclosed, 0, measured.unclosed)
    store(by_lane.crest_place, 0, measured.crest_place)
    store(by_lane.trough_place, 0, measured.trough_place)


@inlined
def _list_wave(wave: Any, by_lane: Any, lane: int, gaussian_density: float, slope_factor: float) -> None:
    """Fills one record of the type FOUND from one lane."""
    wave.height = by_lane.height[lane]
    wave.crest = by_lane.crest[lane]
    wave.trough = by_lane.trough[lane]
    wave.wavelength = by_lane.wavelength[lane]
    wave.half_length = by_lane.half_length[lane]
    wave.steepness = by_lane.steepness[lane]
    wave.fall = by_lane.fall[lane]
    wave.rise = by_lane.rise[lane]
    wave.unclosed = by_lane.unclosed[lane]
    wave.crest_place = by_lane.crest_place[lane]
    wave.trough_place = by_lane.trough_place[lane]

    tilt_density = by_lane.tilt_density[lane]
    likelihood_ratio = 1.0 / (gaussian_density + tilt_density)
    wave.weight = likelihood_ratio * slope_factor
    wave.tilt_responsibility = likelihood_ratio * tilt_density


@entry_point
def draw_waves(
    profiles: Profiles,
    tables: MixtureTables,
    criteria: Criteria,
    skewness: float,
    normal_table: Array,
    key: np.uint64,
    first_batch: int,
    end_batch: int,
    workspace: Workspace,
    found: Array,
    found_normals: Array,
) -> int:
    """Draws the batches from `first_batch` to before `end_batch`, and returns how many of their waves count.

    Parameters
    ----------
    criteria
        In σ and steps.
    normal_table, key
        From `drawing.normal_table`, and the key of this run's random numbers.
    found
        Gets the waves that count. It is of the type FOUND, with room for every sample.
    found_normals
        Gets their z, as (wave, normal), for as long as it has room. It may have none.
    """
    keep_small()
    # Taking an array out of a tuple counts a reference to it, which is too slow for the loop.
    slot_shifts, first_tilted_slot, pair_cdf, gaussians, tilt = tables
    normals, surface, _, _, trough_sums = workspace
    batch = Batch(normals, surface, workspace.state[0])
    by_lane = workspace.by_lane[0]
    basis = profiles.basis
    rise = profiles.rise
    size = normals.shape[0]
    last_tilted_point = tilt.edges[-1] - 1

    count = 0
    for number in range(first_batch, end_batch):
        batch_key = mixed(key, number)
        in_cycle = number % CYCLE
        draw_shifted(normals, normal_table, batch_key, slot_shifts, in_cycle)
        first_tilted_lane = maximum(first_tilted_slot - in_cycle * WIDTH, 0)
        for lane in range(first_tilted_lane, WIDTH):
            # The numbers below `size` have given the keys of the normals.
            add_tilt(normals, lane, basis, tilt, pair_cdf, mixed(batch_key, size + lane))

        fall = load(normals, 0) * profiles.fall_deviation
        measured = measure(basis, batch, fall, criteria, skewness)
        if total(measured.counts) == 0:
            continue

        _store_measured(by_lane, measured)
        store(by_lane.fall, 0, fall)
        store(by_lane.rise, 0, _dot(rise, normals))
        compute_up_to(basis, batch, last_tilted_point)
        store(by_lane.tilt_density, 0, density_of_tilt(tilt, surface, trough_sums))

        for lane in range(WIDTH):
            if by_lane.counts[lane] == 0:
                continue
            gaussian_density = density_of_gaussians(gaussians, normals, lane)
            slope_factor = normals[0, lane] if profiles.is_steepest else 1.0
            _list_wave(found[count], by_lane, lane, gaussian_density, slope_factor)

            if count < found_normals.shape[0]:
                for normal in range(size):
                    found_normals[count, normal] = normals[normal, lane]
            count += 1
    return count
