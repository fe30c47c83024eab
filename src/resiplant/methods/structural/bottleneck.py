"""Why a plant falls short of its accepted rates with every unit up."""

import numpy as np

from resiplant.methods.structural.levels import Levels
from resiplant.methods.structural.network import Network
from resiplant.methods.structural.reduction import Core, blocks_of

_MOST_NAMED = 6


def explain_shortfall(network: Network) -> str:
    """Sentences that say how far it gets, name what holds it back, and give the cure."""
    core = Core(blocks_of(network), network.products, takes_mean=False)
    capacities = np.array([[block.capacity.up for block in core.blocks]])
    slopes, _ = Levels(core).cuts(capacities, np.array([*[0.0] * len(core.products), 1.0]))
    share = float(slopes[0] @ capacities[0])
    binding = sorted(np.flatnonzero(slopes[0]), key=lambda block: -slopes[0, block] * capacities[0, block])
    reach = f"With every unit up, the plant reaches only {_percent(share)} of its accepted rates."
    if binding:
        limits = _some([core.blocks[block].name for block in binding])
        return f"{reach} The bottleneck is {limits}. Raise that, or lower `accepted`."
    made = {material for block in core.blocks for material, rate in block.rates.items() if rate > 0}
    if unmade := sorted({material for block in core.blocks for material in block.rates} - made):
        names = _some([f"'{network.materials[material].name}'" for material in unmade])
        return f"{reach} The bottleneck is {names}, which nothing makes. Add a supply, or set its kind to raw."
    return (
        f"{reach} The bottleneck is a recycle that uses more than it returns. Add a make-up supply, or mend its rates."
    )


def _percent(share: float) -> str:
    return f"{100 * share:.3g}%" if share < 0.999 else f"{100 * share:.6f}%"


def _some(names: list[str]) -> str:
    if len(names) > _MOST_NAMED:
        names = [*names[:_MOST_NAMED], f"{len(names) - _MOST_NAMED} more"]
    return names[0] if len(names) == 1 else f"{', '.join(names[:-1])} and {names[-1]}"
