"""What `theory` defines, computed fast. Each part is tested against its plain version there.

The two methods, and what they are written in:

`rice/`
    The paper's integrals (7.7) and (7.12), for waves that run from a crest to the nearest trough.
`sampler/`
    Whole waves, from one zero crossing to the next, by importance sampling.
`compiled/`
    How a kernel is declared, compiled and cached, and the vector arithmetic. It knows nothing about waves.

What both methods use:

`lines`, `binning`
    The spectrum along one heading, in bins of wavenumber, and the kernel that fills the bins.
`truncated_normal`
    How far a condition moves a normal variable. Both methods aim their samples by it.
`layout`
    From arguments that broadcast against each other to a flat list of cases, and back.

Between the estimators and the methods. These can be imported without Numba:

`closed_forms`
    The moments' sums and the overtaking rate of many records, by the two kernels that need no Numba.
`availability`
    Chooses between a method and its plain version.
`slow_path`
    The functions of `rice/`, from the plain integrals.
`whole_cases`, `wave_samples`
    The cases of the whole-wave estimators and of `sample_waves`, for the sampler or its plain version.
`guesses`, `allotment`
    For `pool=`: a cheap guess at each record's share, and what the pool then asks of each record.
"""
