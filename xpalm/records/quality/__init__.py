"""Quality control of one stretch of a record. A sample is judged by its neighbours, not dropped for its height.

1. `held` finds where the instrument repeats its last value, and tells that from still water.
2. `spikes` finds samples that leave the surface abruptly and return to it. `edges` says what abruptly means.
3. `impossible` finds faults of other shapes, and `jumps` longer stretches that lie off the surface's level.
4. `flaws` runs those steps. What is abrupt but does not return, as a breaking front, is kept and doubted.
5. `overruling` applies what the user says of particular waves.
6. `bridging` fills the short holes that all this leaves.

Throughout, `samples` are elevations in metres at even times, with NaN where one is missing. A *step* is the difference
between two neighbours, and a *bend* is the difference between two steps. `runs` and `scales` serve all the steps.
"""
