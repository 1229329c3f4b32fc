"""The flags that several commands share."""

import click


def value(name: str, metavar: str, text: str, repeated: bool = False) -> click.Option:
    """Values stay text: the function that takes them reads them exactly."""
    return click.Option([name], metavar=metavar, help=text, multiple=repeated)


def switch(name: str, text: str) -> click.Option:
    return click.Option([name], is_flag=True, help=text)


TIME_LIMIT = value("--time-limit", "SECONDS", "Stop after this long, with exit status 3.")
OUTPUT = [
    click.Option(["--format"], type=click.Choice(["text", "json", "markdown", "latex"]), help="The default is text."),
    click.Option(["-o", "--output"], metavar="FILE", help="Write the result to a file."),
    switch("--fragment", "Leave out the LaTeX preamble."),
    TIME_LIMIT,
]
READING = [
    switch("--maximize", "Maximise, whatever the file says."),
    switch("--minimize", "Minimise, whatever the file says."),
    switch("--relax", "Drop integrality."),
]
MODEL = [click.Argument(["model"]), *READING]
BOX = [
    value("--radius", "R", "45% of each right-hand side, one number for all rows, a comma list, or A=100,B=5%."),
    value("--uncertainty", "TABLE", "A CSV with the columns row and either radius or lower and upper."),
]
COST_RADIUS = value("--cost-radius", "R", "The radius of the costs, written like --radius.")
PENALTY = [
    value("--penalty", "P", "l1, squared, mean-squared, norm or asymmetric."),
    value("--weights", "W", "One number, a comma list in row order, or A=5,B=1."),
    value("--shortage", "W", "For asymmetric: the weight where b* exceeds b."),
    value("--surplus", "W", "For asymmetric: the weight where b exceeds b*."),
    value("--order", "L", "For norm: its order, 1 or more. The default is 2."),
    value("--loss", "EXPR", "Your own convex loss in the error e, in place of --penalty."),
    value("--set", "NAME=W", "A parameter of the loss. Repeat it for each.", repeated=True),
    value("--assume", "CONDITION", "A condition on the loss's parameters. May be repeated.", repeated=True),
]
CERTIFICATE = value("--certificate", "FILE", "Write the evidence, for verify to check.")
PLOT = value("--plot", "FILE", "Draw a figure, as PNG, SVG or PDF.")
