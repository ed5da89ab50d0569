"""A result in words and tables, as the command line prints it and a report shows it.

`sweeps`, `design_levels` and `comparisons` each make an `Answer` of one kind of result. A sweep's takes these steps:

1. `overview` pools the result over time and members, and `measures` picks the variables that answer the question.
2. `ranking` finds the worst and the safest cases, with all that the errors cannot tell from them.
3. `findings` says those in sentences, `cautions` adds what is doubtful or assumed, and `tables` lays out the rest.

`phrases` has the words for numbers, and `places` those for speeds, headings and other labels.
"""
