"""Whole waves by importance sampling. `theory.whole_waves` and `theory.own_direction` say what is computed.

A *course* is a heading with a speed, and a *level* a least height with a least crest. For one record:

1. `probabilities` gathers the courses and levels that can share their samples into one question.
2. `views` gives the line that waves are measured along. Along the wave there is one for each place of the rule over
   the `directions`. Each line is a stratum (`strata`), with the steps 3 to 6.
3. `profiles` writes the surface along the line as rows on independent normals, given that it is 0 at the ship.
4. The `mixture` draws those normals where the waves that count are. `targets` says what to aim at, `shifts` lists the
   likeliest shapes, and `tilting` covers a crest and a trough at any two points.
5. The `kernel` draws sixteen profiles at a time, has `walk` measure their waves and apply the criteria, and lists the
   waves that count with their weights.
6. `tally` sums that list for every course and level.
7. `adapting` runs pilots to tune the strata and deal out the work. `answers` then draws fresh samples, until the error
   from `estimates` is small enough.

`weighted` takes the lists of step 5 themselves, for `sample_waves`.

Within a stratum, heights are in standard deviations of the surface, and lengths in steps of its grid. *Rarity* is half
the squared norm of a shift: minus the logarithm of that profile's density over the mean profile's.

From a wave to the answer, for one course:

    term        = the kernel's weight × the course's weight in `tally`
    probability = Σ over the strata of  width in the rule × scale of `View.mixes` × exp(−rarity) × the mean term

A profile always falls at the ship, in the direction of its line. Points are counted against that direction:

    x of the theory     −   <-------------  0  ------------->   +
                            crest          ship         trough
    point               +n, ..., +2, +1     0    −1, −2, ..., −n
"""
