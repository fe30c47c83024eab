"""The result tables that describe a run as a whole."""

from resiplant.data.declaration import Column, Kind, Table

SUMMARY = Table(
    "summary",
    "One row per plant, with the worst of its scenarios. A blank score is unknown, not zero.",
    (
        Column("name", Kind.TEXT, "The plant's name."),
        Column("based_on", Kind.ID, "The plant that this one is a variant of."),
        Column("psi", Kind.NUMBER, "Design-stage index, given only where no input is unknown."),
        Column("psi_high", Kind.NUMBER, "The most that the design-stage index can be."),
        Column("sri", Kind.NUMBER, "Safety resilience index: an estimate, whose interval is in `sri`."),
        Column("lowest_performance", Kind.NUMBER, "The least chance of working during a disruption."),
        Column("lowest_functionality", Kind.NUMBER, "The lowest point of the dynamic resilience curve."),
        Column("production_resilience", Kind.NUMBER, "The `resilience` of `structural`, which has its interval."),
    ),
)

STATUS = Table(
    "status",
    "One row per method that a plant has tables for.",
    (
        Column("method", Kind.ID, "The method's name."),
        Column(
            "state",
            Kind.CHOICE,
            "How it ended.",
            choices=("done", "partial", "not_applicable", "rejected", "failed"),
        ),
        Column("cached", Kind.BOOLEAN, "Whether the results were reused from an earlier run."),
        Column("reason", Kind.TEXT, "Why the state is not `done`."),
    ),
    key=("method",),
)

PROBLEMS = Table(
    "problems",
    "What is wrong or doubtful in the study, and where.",
    (
        Column("severity", Kind.CHOICE, "An error rejects what reads the row.", choices=("error", "warning")),
        Column("file", Kind.TEXT, "The file, relative to the study."),
        Column("sheet", Kind.TEXT, "The sheet, in a workbook."),
        Column("row", Kind.INTEGER, "The row, as a spreadsheet numbers it."),
        Column("table", Kind.TEXT, "The table."),
        Column("column", Kind.TEXT, "The column."),
        Column("value", Kind.TEXT, "What the cell holds."),
        Column("message", Kind.TEXT, "The cause and the cure."),
    ),
)
