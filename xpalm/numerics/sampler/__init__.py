"""Whole waves by importance sampling. `theory.whole_waves` and `theory.own_direction` have the plain version.

What is estimated
-----------------
The surface W rises through the mean level at a ship of speed v. The probability that this wave meets the criteria A is

    p = E[ (v W_x + W_t)⁺ 1_A | W(0) = 0 ] / E[ (v W_x + W_t)⁺ | W(0) = 0 ].

The denominator is a closed form. In the numerator, the profile of the surface along a line is linear in a vector z of
independent standard normals, whose density is φ. High waves are rare under φ, so z is drawn from a proposal q that is
aimed at them. With N samples on each line,

    p ≈ Σ over the lines of  node weight × (1 / N) Σ over the samples of  term,
    term = 1_A × φ(z) / q(z) × Palm weight.

The Palm weight is (v W_x + W_t)⁺ over the denominator. There is one line, with the node weight 1, unless each wave is
measured along its own direction. Any q that is nowhere 0 leaves this unbiased. So the choice of q changes the cost, and
how soon the stated error can be trusted, but not the mean.

A wave from ahead rises at the ship, W_x > 0. A Gaussian sea is as likely as its mirror image W(−x, −t), in which that
wave falls, and v W_x + W_t has the other sign. So only profiles that fall are drawn. With a = v W_x + W_t, their weight
is a⁺ for the waves from astern, (−a)⁺ for those from ahead, and |a| for both sides.

Two approximations remain. The noise comes from a table of quantiles that ends at ±4.3, where q takes it as exactly
normal; that leaves out 1.5e-5 of each normal. And the exponents in q are clipped, far from where waves count.

The steps
---------
1. `probabilities` gathers what can share its samples into one `question`.
2. `views` gives the lines, at the nodes of the `trapezoidal_rule` over the directions if there are several.
3. Each line is one of the `strata`, which is set up with

   - a `grid` of points on either side of the ship,
   - the `profiles` on it as a linear map of z, by a `cholesky` factorisation,
   - the `palm_weights` of all the courses, and
   - a `mixture` for q. It is aimed at `targets`, and has two parts. One is Gaussians round `design_points`, each the
     solution of a `quadratic_programme` under `shape_conditions`. The other is `exponential_tilting`.

4. `pilot_runs` lengthen the grids, refine the rule, allocate the work, and drive the `mixture_adaptation`.
5. The `main_run` draws fresh samples until the `standard_error` is small enough. For `sample_waves`, `weighted` hands
   out the waves themselves.

One sample's way through the `kernel`
-------------------------------------
1. `drawing`: its slot in the `mixture_tables` says which component it is from. z is noise plus that component's shift.
2. `zero_crossings`: the profile is computed outward from the ship, in the `batch`, until it has crossed zero on both
   sides. The highest and the lowest point are refined between the points of the grid.
3. `measuring`: the skewness is applied, and the `Wave` is held against the criteria. Most samples end here.
4. `balance_heuristic`: q(z) / φ(z) is summed over all the components, and the wave is listed with one over that.
5. `tally`: the list is multiplied by each course's Palm weight, and summed for each level.

Terms and axes
--------------
course      a heading with a speed
level       a least height with a least crest. One list of waves serves a rising sequence of levels
entry       one course at one level: one number of the result
steering    a Palm weight that is the same whatever the courses are. The tuning goes by it
fall, rise  −W_x and W_t at the ship
open part   what the profile leaves undetermined of W_t. It is integrated exactly, and not sampled
normal      one element of z
lane, batch the kernel works on a batch of 16 samples at once, with one in each lane of a vector
cycle       32 batches, in which each component of the mixture has a fixed number of slots
unclosed    a wave is so if its profile ends before it does
rarity      |z|² / 2 = log φ(0) / φ(z), at the likeliest design point. exp(−rarity) is roughly the waves' chance, so the
            kernel takes it as its unit for φ / q, which keeps that within the range of single precision
proportion  a component's weight in the mixture

Units and signs
---------------
A question is in SI. Within a stratum, heights are in standard deviations σ of the surface, lengths in steps of the
grid, and times in seconds. In a record in time, read time for length and angular frequency for wavenumber.

Points are numbered against the direction of the line, so that the crest is at a positive one:

    x of the theory     −   <-------------  0  ------------->   +
                            crest          ship         trough
    point               +n, ..., +2, +1     0    −1, −2, ..., −n
    in a record         later                       earlier

A constant that is called empirical has no derivation. Its comment says whether it bears on the cost or the accuracy.
"""
