"""Carrying out a plan. Tables hold logarithms, so that long runs of evidence cannot round a state down to 0."""

from collections.abc import Sequence

import numpy as np

from resiplant.methods.networks.planning import Bucket, Plan
from resiplant.methods.networks.unrolling import Chances


def _product(bucket: Bucket, slots: Sequence[Chances]) -> Chances:
    first, *rest = (slots[slot].transpose(axes).reshape(shape) for slot, axes, shape, _ in bucket.operands)
    return sum(rest, first)


def _sum_out(plan: Plan, log_tables: Sequence[Chances]) -> list[Chances]:
    """The given tables, then each bucket's result."""
    slots = list(log_tables)
    for bucket in plan.buckets:
        product = _product(bucket, slots)
        slots.append(np.logaddexp.reduce(product, axis=0) if bucket.sums else product)
    return slots


def remaining_tables(plan: Plan, log_tables: Sequence[Chances]) -> list[Chances]:
    """The log tables that are left once the plan's variables are summed out."""
    results = _sum_out(plan, log_tables)[len(log_tables) :]
    return [result for bucket, result in zip(plan.buckets, results, strict=True) if not bucket.sums]


def all_marginals(plan: Plan, log_tables: Sequence[Chances]) -> dict[int, Chances]:
    """The distribution of every variable, from a plan that keeps none: one pass up the buckets, and one down."""
    slots = _sum_out(plan, log_tables)
    posteriors: dict[int, Chances] = {}  # over the scope of a bucket's result, by its slot
    marginals = {}
    for slot, bucket in reversed(list(enumerate(plan.buckets, len(log_tables)))):
        if not bucket.sums:
            continue
        # Where the sum is 0 so is every term, and any divisor will do.
        divisor = np.where(slots[slot] > -np.inf, slots[slot], 0)
        joint = np.exp(_product(bucket, slots) - divisor) * posteriors.pop(slot, 1.0)
        own = joint.reshape(len(joint), -1).sum(axis=1)
        marginals[bucket.scope[0]] = own / own.sum()
        for operand in bucket.operands:
            # A bucket's result already has its axes in the order of every later bucket.
            if operand.slot >= len(log_tables):
                posteriors[operand.slot] = joint.sum(axis=operand.missing)
    return marginals
