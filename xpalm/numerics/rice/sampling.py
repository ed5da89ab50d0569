"""The expectation in (7.7) and (7.12) at one crossing, by importance sampling. A lane is a sample here.

For one sample of the normals x, every variable is a line in τ. So each sign condition bounds τ from one side, and
together they leave an interval. On it, the weight is a cubic. The sample's estimate of the density at τ is

    likelihood ratio of x × cubic(τ) × φ(τ)    inside the interval, and 0 outside.

With x = centre + R z and standard normals z, the ratio of the true density of x to the proposal's is

    det R × exp(−|centre|² / 2) × exp(|z|² / 2 − |R z|² / 2 − centre · R z).

Only the last factor varies with the sample. The first two, and φ at each channel's own τ, could underflow in single
precision. They are left to `crossing` and `tally`.
"""

from typing import NamedTuple

import numpy as np

from ...theory.arrays import Array
from ..compiled.compiling import allocating, helper, inlined, keep_small, step
from ..compiled.keys import mixed
from ..compiled.lanes import WIDTH, Lanes, exp, load, maximum, minimum, splat, sqrt, store, total
from ..compiled.scratch import integers, singles
from .channels import FIRST_DENSITY, HEIGHT_MOMENT, MASS
from .conditioning import CONSTANT, FIRST_NORMAL, TAU, variables_of
from .difference_array import Cubics, Differences, add_cubics, new_differences, take_sums
from .expectation_propagation import narrow
from .height_rule import HeightRule
from .records import Settings
from .sobol import draw
from .workspace import REPLICATES, Proposal, Tally, vector

TAU_OF_GIVEN_EXTREMA = 1.0  # see `_fill_forms`

_FARTHEST_TAU = 60.0  # stands for no upper bound; φ is 0 there even in double precision
_UNDERFLOW_TAU = 13.0  # φ is below 1e-36 from here, and the density is left at 0

# A variable that hardly depends on τ gives a bound that is far away on one side or the other. These keep it finite.
_LEAST_SLOPE = 1e-9
_LEAST_PASSING_SLOPE = 1e-20

_FORMS_AT_ONCE = 4  # so many sums keep the processor busy, since they do not wait for each other

# The weight's forms, which follow the bounds.
_CREST = 0
_TROUGH = 1
_FALL = 2
_RISE = 3
_WEIGHT_FORMS = 4


class _Forms(NamedTuple):
    """All that is linear in the normals, in single precision: the bounds on τ, and then the weight's four variables.

    A form's value for a sample is `at_centre` for its speed, plus `of_samples`, which all the speeds share.
    """

    coefficients: Array  # (column, form)
    is_lower: Array  # (bound,): 1 for a lower bound on τ, and 0 for an upper one
    at_centre: Array  # (form, member): the constant + coefficients · centre
    of_samples: Array  # (form, sample): coefficients · R z, for the batch in hand


class Samples(NamedTuple):
    """Room for the sampling."""

    forms: _Forms
    bound_scales: Array  # (bound,): see `_fill_forms`
    shifts: Array  # (column,): see `sobol.draw`
    normals: Array  # (column, sample): of the batch in hand; first z, and then R z

    # Over the batches of the replicate in hand.
    differences: Differences  # for the densities
    sums: Array  # (member × channel, sample): for the other channels


class _Line(NamedTuple):
    """One factor of the weight: slope × τ + intercept."""

    slope: float
    intercept: Lanes


class _Weight(NamedTuple):
    """(7.5) or (7.10) as a function of τ: the product of three lines between `low` and `high`, and 0 outside."""

    low: Lanes
    high: Lanes
    crest: _Line
    trough: _Line
    passing: _Line


@allocating
def new_samples(columns: int, points: int, members: int, channels: int, heights: Array) -> Samples:
    """Room for so many of each, and for densities at the `heights`.

    There is a bound for each of the profile's points, and one for the crossing.
    """
    bounds = points + 1
    size = (bounds + _WEIGHT_FORMS + _FORMS_AT_ONCE - 1) // _FORMS_AT_ONCE * _FORMS_AT_ONCE
    forms = _Forms(
        coefficients=singles(columns, size),
        is_lower=integers(bounds),
        at_centre=singles(size, WIDTH),
        of_samples=singles(size, WIDTH),
    )
    return Samples(
        forms=forms,
        bound_scales=vector(bounds),
        shifts=integers(columns),
        normals=singles(columns, WIDTH),
        differences=new_differences(heights, members),
        sums=singles(members * channels, WIDTH),
    )


@helper
def _fill_forms(conditioned: Array, extrema_given: bool, bound_scales: Array, forms: _Forms) -> None:
    """Fills `coefficients` and `is_lower`. `bound_scales` is room for what each variable is multiplied by.

    A variable α τ + β is positive where τ is above −β / α if α > 0, and below that if α < 0.

    With `extrema_given` no variable depends on τ. To use the same code, β > 0 is then written τ > 1 − β, and the
    density is read at τ = 1.
    """
    keep_small()
    variables = variables_of(conditioned)
    bounds = forms.is_lower.size
    coefficients = forms.coefficients

    for bound in range(bounds):
        slope = 1.0 if extrema_given else conditioned[TAU, bound]
        forms.is_lower[bound] = slope >= 0
        bound_scales[bound] = -1 / (maximum(slope, _LEAST_SLOPE) if slope >= 0 else minimum(slope, -_LEAST_SLOPE))

    for column in range(conditioned.shape[0]):
        for bound in range(bounds):
            coefficients[column, bound] = conditioned[column, bound] * bound_scales[bound]
        coefficients[column, bounds + _CREST] = conditioned[column, variables.crest]
        coefficients[column, bounds + _TROUGH] = conditioned[column, variables.trough]
        coefficients[column, bounds + _FALL] = conditioned[column, variables.fall]
        coefficients[column, bounds + _RISE] = conditioned[column, variables.rise]

    if extrema_given:
        for bound in range(bounds):
            coefficients[CONSTANT, bound] += TAU_OF_GIVEN_EXTREMA


@helper
def _multiply(coefficients: Array, normals: Array, products: Array) -> None:
    """products[form, lane] = Σ coefficients[column, form] × normals[column, lane], from FIRST_NORMAL on."""
    keep_small()
    for form in range(0, coefficients.shape[1], _FORMS_AT_ONCE):
        first = second = third = fourth = splat(0.0)
        for column in range(FIRST_NORMAL, coefficients.shape[0]):
            normal = load(normals, column)
            first = first + normal * coefficients[column, form]
            second = second + normal * coefficients[column, form + 1]
            third = third + normal * coefficients[column, form + 2]
            fourth = fourth + normal * coefficients[column, form + 3]
        store(products, form, first)
        store(products, form + 1, second)
        store(products, form + 2, third)
        store(products, form + 3, fourth)


@step
def _evaluate_at_centres(forms: _Forms, centre: Array) -> None:
    _multiply(forms.coefficients, centre, forms.at_centre)
    for form in range(forms.at_centre.shape[0]):
        store(forms.at_centre, form, load(forms.at_centre, form) + forms.coefficients[CONSTANT, form])


@inlined
def _half_square(normals: Array) -> Lanes:
    """|z|² / 2 for each sample."""
    square = splat(0.0)
    for column in range(FIRST_NORMAL, normals.shape[0]):
        square = square + load(normals, column) * load(normals, column)
    return 0.5 * square


@step
def _log_likelihood(narrowed: Array, centre: Array, member: int, shared: Lanes) -> Lanes:
    """`shared` − centre · R z, where `narrowed` is R z. Two sums take the columns in turn, so that neither waits."""
    columns = narrowed.shape[0]
    first = shared
    second = splat(0.0)
    for column in range(FIRST_NORMAL, columns - 1, 2):
        first = first - load(narrowed, column) * centre[column, member]
        second = second - load(narrowed, column + 1) * centre[column + 1, member]
    # One column is always left over: the normals are the open rise and pairs of directions.
    return first + second - load(narrowed, columns - 1) * centre[columns - 1, member]


@inlined
def _value(forms: _Forms, form: int, member: int) -> Lanes:
    return load(forms.of_samples, form) + forms.at_centre[form, member]


@step
def _weight_of(forms: _Forms, proposal: Proposal, member: int) -> _Weight:
    """The weight of the batch in hand, for one speed."""
    bounds = forms.is_lower.size
    low = splat(0.0)
    high = splat(_FARTHEST_TAU)
    for bound in range(bounds):
        if forms.is_lower[bound]:
            low = maximum(low, _value(forms, bound, member))
        else:
            high = minimum(high, _value(forms, bound, member))

    # The passing factor depends on the speed. It must be positive too, which is one more bound.
    of_fall = proposal.of_fall[member]
    of_rise = proposal.of_rise[member]
    slopes = forms.coefficients[TAU]
    slope = of_fall * slopes[bounds + _FALL] + of_rise * slopes[bounds + _RISE]
    intercept = of_fall * _value(forms, bounds + _FALL, member)
    intercept = intercept + of_rise * _value(forms, bounds + _RISE, member)
    if slope >= 0:
        low = maximum(low, intercept * (-1 / maximum(slope, _LEAST_PASSING_SLOPE)))
    else:
        high = minimum(high, intercept * (-1 / minimum(slope, -_LEAST_PASSING_SLOPE)))

    crest = _Line(slopes[bounds + _CREST], _value(forms, bounds + _CREST, member))
    trough = _Line(slopes[bounds + _TROUGH], _value(forms, bounds + _TROUGH, member))
    return _Weight(low, high, crest, trough, _Line(slope, intercept))


@step
def _as_cubics(weight: _Weight, likelihood: Lanes, metres_per_tau: float) -> Cubics:
    """likelihood × weight, with its three lines multiplied out."""
    crest, trough, passing = weight.crest, weight.trough, weight.passing
    constant = crest.intercept * trough.intercept * likelihood
    linear = (crest.intercept * trough.slope + trough.intercept * crest.slope) * likelihood
    square = likelihood * (crest.slope * trough.slope)
    return Cubics(
        constant=constant * passing.intercept,
        linear=linear * passing.intercept + constant * passing.slope,
        square=square * passing.intercept + linear * passing.slope,
        cube=square * passing.slope,
        low=weight.low * metres_per_tau,
        high=minimum(weight.high, _UNDERFLOW_TAU) * metres_per_tau,
    )


@inlined
def _at(line: _Line, tau: Lanes) -> Lanes:
    return tau * line.slope + line.intercept


@inlined
def _integrals_above(start: float, weight: _Weight, log_likelihood: Lanes, rule: HeightRule) -> tuple[Lanes, Lanes]:
    """∫ likelihood × weight(τ) × φ(τ) / φ(start) dτ from `start` upwards, and the same with a factor τ.

    By quadrature, because the closed form in incomplete moments of φ cancels in single precision.
    """
    low = minimum(maximum(weight.low, start), _FARTHEST_TAU)
    high = minimum(weight.high, sqrt(low * low + 2 * rule.tail))
    width = maximum(high - low, 0.0)

    exponent = log_likelihood + 0.5 * start * start
    mass = splat(0.0)
    moment = splat(0.0)
    for node in range(rule.nodes.size):
        tau = low + width * rule.nodes[node]
        cubic = _at(weight.crest, tau) * _at(weight.trough, tau) * _at(weight.passing, tau)
        term = cubic * rule.weights[node] * exp(exponent - 0.5 * tau * tau)
        mass = mass + term
        moment = moment + term * tau
    return mass * width, moment * width


@inlined
def _add(sums: Array, row: int, term: Lanes) -> None:
    store(sums, row, load(sums, row) + term)


@step
def _collect(room: Samples, member: int, samples: int, means: Array, taus: Array) -> None:
    """Fills `means`, as (channel,), from one member's sums over a replicate of so many `samples`, and clears those."""
    first_tail = FIRST_DENSITY + taus.size
    take_sums(room.differences, member, taus, 1 / samples, means[FIRST_DENSITY:first_tail])
    for channel in range(means.size):
        if channel < FIRST_DENSITY or channel >= first_tail:
            row = member * means.size + channel
            means[channel] = total(load(room.sums, row)) / samples
            store(room.sums, row, splat(0.0))


@helper
def sample(
    conditioned: Array,
    settings: Settings,
    lowest_tau: float,
    tau_per_metre: float,
    proposal: Proposal,
    members: int,
    key: np.uint64,
    room: Samples,
    tally: Tally,
) -> None:
    """Fills `tally.means`, for each of the first `members` of the proposal that has any batches.

    Parameters
    ----------
    conditioned
        As (column, variable), from `conditioning`.
    lowest_tau
        Where the integrals for the mass and the height's moment begin.
    tau_per_metre
        Of the height.
    key
        Of this crossing's digital shifts.
    """
    keep_small()
    forms, normals, sums = room.forms, room.normals, room.sums
    _fill_forms(conditioned, settings.extrema_given, room.bound_scales, forms)
    _evaluate_at_centres(forms, proposal.centre)

    channels = tally.channel_scales.size
    first_tail = FIRST_DENSITY + tally.taus.size
    with_tails = channels > first_tail
    taus = tally.taus

    batches = proposal.batches[:members]
    most_batches = 0
    for member in range(members):
        most_batches = maximum(most_batches, batches[member])

    for replicate in range(REPLICATES):
        for batch in range(most_batches):
            # What all the speeds share.
            draw(settings.sobol, mixed(key, replicate), batch, room.shifts, normals)
            shared = _half_square(normals)
            narrow(proposal.root, normals)
            shared = shared - _half_square(normals)
            _multiply(forms.coefficients, normals, forms.of_samples)

            for member in range(members):
                if batch >= batches[member]:
                    continue
                log_likelihood = _log_likelihood(normals, proposal.centre, member, shared)
                weight = _weight_of(forms, proposal, member)

                row = member * channels
                if not settings.extrema_given:
                    mass, moment = _integrals_above(lowest_tau, weight, log_likelihood, settings.height_rule)
                    _add(sums, row + MASS, mass)
                    _add(sums, row + HEIGHT_MOMENT, moment)
                if taus.size > 0:
                    add_cubics(room.differences, member, _as_cubics(weight, exp(log_likelihood), 1 / tau_per_metre))
                if with_tails:
                    for height in range(taus.size):
                        if taus[height] < _UNDERFLOW_TAU:
                            tail, _ = _integrals_above(taus[height], weight, log_likelihood, settings.height_rule)
                            _add(sums, row + first_tail + height, tail)

        for member in range(members):
            if batches[member] > 0:
                _collect(room, member, WIDTH * batches[member], tally.means[member * REPLICATES + replicate], taus)
