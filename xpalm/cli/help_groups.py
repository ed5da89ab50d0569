"""A command's help, with its options grouped by what they are for."""

import click

from . import given_seas

_WHAT_COUNTS = "What is asked"
_GROUPS = {
    _WHAT_COUNTS: ("--estimator", "--criterion", "--years"),
    "The ship's course": ("--speed", "--heading", "--relative-heading"),
    "A sea without a file": given_seas.FLAGS,
    "The water and the waves": ("--depth", "--cutoff", "--band", "--spreading", "--skewness", "--instrument"),
    "Many sea states": ("--pool", "--alternatives", "--separation", "--confidence", "--segment"),
    "A voyage": ("--route", "--departure", "--step", "--max-distance"),
    "Quality control": ("--keep", "--drop", "--no-checks", "--no-flags"),
    "What is written": ("--output", "--report", "--html-report", "--plot", "--table", "--suspects", "--overwrite"),
    "Accuracy": ("--rtol", "--atol", "--seed"),
    "How files are read": (),  # all of the command's own that are in no other group
    "Running it": ("--workers", "--scheduler", "--quiet", "--help"),
}


class WithGroupedHelp(click.Command):
    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        takes_a_sea = any("--hs" in own.opts for own in self.params)
        groups = {title: own for title, own in _GROUPS.items() if takes_a_sea or own is not given_seas.FLAGS}
        rows: dict[str, list[tuple[int, tuple[str, str]]]] = {title: [] for title in groups}
        of_the_estimator = ctx.meta.get("estimator options", [])
        for option in self.get_params(ctx):
            if not isinstance(option, click.Option) or (row := option.get_help_record(ctx)) is None:
                continue
            spelling = option.opts[-1].replace("--sea-", "--")
            title = next((title for title, flags in groups.items() if spelling in flags), None)
            if option in of_the_estimator and (title is None or groups[title] is given_seas.FLAGS):
                title = _WHAT_COUNTS
            flags = groups[title := title or "How files are read"]
            rows[title].append((flags.index(spelling) if spelling in flags else len(flags), row))

        for title, own in rows.items():
            if own:
                with formatter.section(title):
                    formatter.write_dl([row for _, row in sorted(own, key=lambda entry: entry[0])])
