"""Which effects come together, and with what chance."""

from typing import NamedTuple

from resiplant.methods.consequences.ignition import LOW_REACTIVITY_CAS, direct_ignition_chance
from resiplant.methods.sri.source import Source

# An effect is an outcome, but for these two kinds of pool fire.
EARLY_POOL_FIRE = "early_pool_fire"  # a fed pool that is lit at once stays smaller than one that is lit late
CLOUDLESS_POOL_FIRE = "cloudless_pool_fire"  # a pool below its flash point has no cloud to explode, so it burns instead
_ROOM_TEMPERATURE_K = 293.15


class Branch(NamedTuple):
    """A trial is an accident on this branch if any of the effects touches people."""

    chance: float
    effects: tuple[str, ...]


def outcome_of(effect: str) -> str:
    return "pool_fire" if effect in (EARLY_POOL_FIRE, CLOUDLESS_POOL_FIRE) else effect


def _direct_chance(source: Source) -> float:
    release = source.release
    if release.direct_ignition is not None:
        return release.direct_ignition
    # The class is the substance's, however hot it is held. A gas's higher chance would leave fewer clouds to drift.
    if release.liquid and release.liquid.boiling_k > _ROOM_TEMPERATURE_K:
        category = "liquid"
    else:
        category = "low_reactivity_gas" if release.cas in LOW_REACTIVITY_CAS else "other_gas"
    size = source.mass_kg if release.is_instantaneous else source.rate_kg_s
    return float(direct_ignition_chance(category, size, instantaneous=release.is_instantaneous))


def branches(source: Source) -> list[Branch]:
    """The branches that can happen. They may name effects that the source does not have."""
    release = source.release
    if release.is_ignition_certain or release.fuel is None:
        return [Branch(1.0, ("flash_fire", "explosion", "fireball", "jet_fire", "pool_fire", "toxic"))]
    direct = _direct_chance(source)
    delayed = (1 - direct) * release.delayed_ignition
    # A cloud that is lit late has drifted first, so it can still poison.
    tree = [
        Branch(direct, ("fireball", "jet_fire", EARLY_POOL_FIRE)),
        Branch(delayed * (1 - release.explosion_share), ("flash_fire", "pool_fire", "toxic")),
        Branch(delayed * release.explosion_share, ("flash_fire", "explosion", CLOUDLESS_POOL_FIRE, "toxic")),
        Branch((1 - direct) * (1 - release.delayed_ignition), ("toxic",)),
    ]
    return [branch for branch in tree if branch.chance > 0]
