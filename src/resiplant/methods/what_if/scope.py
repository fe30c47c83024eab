"""What a measure or a range can change: all that describes the plant to the assessments."""

from resiplant.methods.assessments import ASSESSMENTS

TABLES = tuple(dict.fromkeys(table for method in ASSESSMENTS for table in method.reads))
# No method reads `design_cost`, but a plan that is written as a variant should be able to carry it.
SETTINGS = tuple(dict.fromkeys((*(name for method in ASSESSMENTS for name in method.settings), "design_cost")))
LIBRARIES = tuple(sorted({"scipy", *(library for method in ASSESSMENTS for library in method.libraries)}))
