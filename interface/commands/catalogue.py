"""The list of the commands. It loads their flags alone, so the command line starts without waiting for a solver."""

from importlib import import_module

from minimaxlp.commands.common.flags import Command

# The help lists the commands under the question that they answer.
QUESTIONS = {
    "What should I do?": ("solve", "plan", "regret", "fuzzy"),
    "How far does the answer hold?": ("sensitivity", "tolerance", "stability", "optimality"),
    "What can happen?": ("extremes", "parametric", "regions", "sweep"),
    "What goes into the paper?": ("derive", "formulas"),
    "Is it true?": ("verify", "prove", "audit"),
    "Where do I start?": ("example",),
}

# ``example`` writes files and has no result, so the command line declares it apart.
COMMANDS: dict[str, Command] = {
    name: import_module(f"minimaxlp.commands.{name}.flags").COMMAND
    for names in QUESTIONS.values()
    for name in names
    if name != "example"
}
