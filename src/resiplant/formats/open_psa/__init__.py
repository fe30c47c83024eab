"""Open-PSA Model Exchange Format: fault trees, common-cause groups and event trees."""

from collections.abc import Sequence
from pathlib import Path

from resiplant.errors import ResiplantError
from resiplant.formats.imported import Imported, ImportOptions, Row
from resiplant.formats.open_psa.common_cause import expand_group
from resiplant.formats.open_psa.definitions import Definitions
from resiplant.formats.open_psa.event_trees import outcome_rows
from resiplant.formats.open_psa.expressions import Evaluator
from resiplant.formats.open_psa.nodes import Nodes
from resiplant.formats.reading import content_of

__all__ = ["read"]


def read(paths: Sequence[Path], options: ImportOptions) -> Imported:
    """The `events`, `gates` and `outcomes` of the one model that the files make together."""
    definitions = Definitions()
    for path in paths:
        definitions.add_file(content_of(path), str(path))
    evaluator = Evaluator(definitions, options.mission_time_h)
    nodes = Nodes(definitions, evaluator)
    for group in definitions.groups:
        expand_group(group, nodes, evaluator)
    nodes.add_defined()
    outcomes = outcome_rows(definitions, nodes, evaluator)
    if not nodes.events:
        raise ResiplantError(f"{', '.join(map(str, paths))}: the model has no events. Give all of its files together.")
    tables: dict[str, list[Row]] = {
        "plants": [{"mission_time_h": options.mission_time_h}],
        "events": list(nodes.events.values()),
        "gates": nodes.gate_rows(),
        "outcomes": outcomes,
    }
    return Imported(
        {name: [{"plant": options.plant, **row} for row in rows] for name, rows in tables.items() if rows},
        warnings=list(definitions.warnings.values()),
    )
