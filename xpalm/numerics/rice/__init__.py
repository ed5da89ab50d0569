"""The Rice integrals of the paper's Theorems 7.2 and 7.4, fast. `theory.rice` has them plainly.

The paper is S. Åberg, I. Rychlik and M. R. Leadbetter, *Palm distributions of wave characteristics in encountering
seas*, and numbers in brackets are its equations. Importing this package imports Numba.

What is computed
----------------
W(y) is the surface along the heading. A wave falls all the way from a crest at y = −a to a trough at y = +a, and passes
through the mean level at a *crossing* y between them:

                  crest
                 __-•-__
                    |    `-.
        W = 0  -----|-------•------|-----> y        L = 2a               half-length; r + s in the paper
                   −a       y `-._ | +a             H = W(−a) − W(a)     height; u − w
                                  `•-'              M = (W(−a) + W(a))/2  mid-level; (u + w) / 2
                                 trough

In the paper, the crest has the height u and lies r = a + y before the crossing. The trough has the height w < 0, and
lies s = a − y after it.

The joint density of half-length and height is (7.7) in space, or (7.12) for a ship at the speed v, integrated over y:

    f(L, H) = ∫ dy  p(W_x(−a) = 0, W_x(a) = 0, W(y) = 0, H) × E[weight × 1{W_x < 0 from −a to a} | those] / rate,

    weight = W_xx(−a)⁻ × W_xx(a)⁺ × passing⁺,     passing = −W_x(y) in space, or v W_x(y) + W_t(y) for a ship.

p is a Gaussian density, and the rate is that of all the waves that are described. Every result is f at some points or
an integral of it. Only the density of the extrema fixes y and M as well, and then the code says `extrema_given`.

The steps
---------
In Python, for all cases at once:

1. `densities`, `probabilities` and `steepness` are the entry points. `cases` flattens their arguments.
2. `adaptive_quadrature` integrates over L on Gauss `panels`, which begin at `panel_edges`. `grids` refines a density at
   given points. Both work in `rounds`: they ask for jobs, look at the errors, and ask for more.
3. `integrator` packs a round of jobs into `records` for the kernel. `outrunning` adapts them to a fast ship.

Compiled, for each job. `kernel` runs these:

4. `spectral_nodes` replaces the spectrum by a few dozen sinusoids, which are enough over the distance L.
5. `factorisation` writes the slopes between crest and trough as linear in a few independent normals.
6. `crossing_rule` gives the Gauss nodes for y, and a finer rule where that one is too rough.

Compiled, for each crossing y of a job. `crossing` runs these, in the arrays of `workspace`:

7. `conditioning` imposes W(y) = 0. That leaves the standardised height τ, and the normals x.
8. The proposal for importance sampling of x is a Gaussian fitted to some of the conditions, the `sites`.
   `expectation_propagation` gives its covariance, and `exponential_tilting` its centre for each speed.
9. `sampling` takes points from `sobol`. It integrates each over τ by a `height_rule`, and sums their densities at the
   heights in a `difference_array`. `tally` adds the means to the job's result.

One sample's way
----------------
A Sobol point becomes standard normals z. They are given the proposal's covariance and centre: x = centre + R z. At
each point of the profile, the fall −W_x is then α τ + β, with a known α and a β that is linear in x. It must be
positive, which bounds τ from one side, and all the bounds together leave one interval of τ. On that interval the weight
is a product of three lines in τ. This cubic, times the normal density φ(τ) and the likelihood ratio of x, is the
sample's estimate of the density at *every* height. Its integrals over τ give probabilities and means. Sixteen samples
go this way side by side, and all speeds share z and the costly product of R z with the profile's coefficients.

The constant factors that the samples leave out are listed in `crossing`.

Terms, which are also the names of axes
---------------------------------------
sea          One record along one heading: a row of `lines.Lines`.
case         One sea with one set of criteria. All its speeds and heights are computed together.
job          One case at one half-length.
point        A place between crest and trough where the slope's sign is tested. They are evenly spaced.
fall, rise   −W_x and W_t.
λij          The spectral moment ∫ kⁱ ωʲ dS, with k the wavenumber along the heading.
ripples      A length, in radians of the ripple wavenumber (λ60 / λ20)^¼, which tells how fast the slope bends.
column       One of the terms that every variable is linear in: τ, a constant, or one normal.
lane         One of the 16 numbers of a vector. In `sampling` a lane is a sample, and in `exponential_tilting` a speed.
group        Up to 16 speeds of a job that share their samples. Each is a *member*.
batch        16 samples in each of 4 *replicates*: independent randomisations, whose scatter gives the error.
channel      One of the sums that a job makes for a speed. See `channels`.
fineness     The resolution of all the quadratures: 1 at rtol = 0.01, and more for a smaller rtol.
refinement   How many times the rule over y was made finer for a job and speed.

Lengths are in m, and other units are SI too. A constant that is called *empirical* has no derivation. Where its comment
says "cost only", any value gives the right answer with an honest error. The others are held by the tests of accuracy in
`tests/numerics`.
"""

from .densities import extrema_density, height_length_density
from .probabilities import region_probability
from .steepness import steepness_distribution

__all__ = ["extrema_density", "height_length_density", "region_probability", "steepness_distribution"]
