"""Which formats use each flag of the output."""

from minimaxlp.inputs.needs import Need

# These are the formats that are written for a reader. The others hold data.
REPORT_FORMATS = ("text", "markdown", "latex")

FORMAT_NEEDS = (
    Need(["table"], lambda call: call["format"] == "csv", "only CSV holds a single table", "give {format=csv}"),
    Need(
        ["fragment", "label", "part", "width"],
        lambda call: call["format"] == "latex",
        "the output is not LaTeX",
        "give {format=latex}",
    ),
    Need(
        ["numbers", "digits"],
        lambda call: call["format"] in REPORT_FORMATS,
        "JSON is always exact, and CSV and workbooks hold numbers at full precision",
        "choose text, markdown or latex as the {format}",
    ),
    Need(["only", "top"], lambda call: call["format"] != "json", "JSON is always whole", "choose another {format}"),
)
