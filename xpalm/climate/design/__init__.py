"""`design_level`: the level of any criterion that one storm, or one sea state, passes in so many years.

1. `levels` checks the call. The ship's speeds, headings and the template are the *cases*.
2. `question` holds the estimator with its arguments, and `sites` reads each site's spectra a few at a time. From the
   two, the `counter` gives the dangerous waves of any records at any levels, as (record, case, level).
3. `survey` reads every record once, for its Hs and a few numbers on its shape. `changes` does so for the arguments.
4. `ladder` finds the levels at which the rates are needed.

A scatter diagram then needs only its `cells` and `diagram`. For a series:

5. `timeline` puts the records in order, and says what time each stands for.
6. `series` cuts the storms and `sums` their waves. It has `every_record` do so for an estimator that is cheap. For a
   costly one, `some_records` computes only those that matter, and the `emulator` stands in for the others.
7. `fitting` has `theory.storm_levels` fit the tail.

`cautions` tells what is doubtful in the `answers`, and `result` labels them.

A record's *count* is the number of waves over a level that it would have in three hours. Its *severity* is the level at
which that count is 0.01. Storms are cut by severity, so a ship's roll has storms of its own.
"""
