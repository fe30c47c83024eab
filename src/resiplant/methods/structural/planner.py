"""A quicker plan for spares, capacity and repair times."""

from resiplant.data.tables.what_if import MOST_EXACT_MEASURES
from resiplant.methods.record import CellChange, Choice, Shortlist
from resiplant.methods.what_if.rising import best_of_rising

# Units may run below capacity, so more of it, or less time down, never lowers production.
_HELPS_WHEN = {"backup_share": 1, "capacity": 1, "repair_h": -1, "can_fail": -1}


def plan_spares(choice: Choice) -> Shortlist:
    """Skip the sets that cannot win, where every measure can only help."""
    if len(choice.changes) <= MOST_EXACT_MEASURES and all(_helps(one) for each in choice.changes for one in each):
        return best_of_rising(choice)
    return Shortlist((), complete=False)


def _helps(change: CellChange) -> bool:
    if change.table != "units" or change.column not in _HELPS_WHEN or None in (change.before, change.after):
        return False
    return _HELPS_WHEN[change.column] * (float(change.after) - float(change.before)) >= 0
