"""What each number of repair teams costs, and which is best."""

from collections.abc import Sequence

from resiplant.methods.logic.rows import Row


def maintenance_rows(scenario: Row, restoration_times_h: Sequence[float | None]) -> list[Row]:
    """The rows of `maintenance`, given the times of 1, 2, … teams. An unknown cost leaves the optimum unknown."""
    fixed, hourly, allowed_h = scenario["team_cost"], scenario["team_cost_per_h"], scenario["max_restoration_h"]
    rows = []
    for teams, time_h in enumerate(restoration_times_h, 1):
        asset = None if fixed is None else teams * fixed
        operating = None if hourly is None or time_h is None else teams * time_h * hourly
        feasible = time_h is not None and (allowed_h is None or time_h <= allowed_h)
        rows.append(
            {
                "scenario": scenario["scenario"],
                "teams": teams,
                "restoration_h": time_h,
                "asset_cost": asset,
                "operating_cost": operating,
                "total_cost": None if asset is None or operating is None else asset + operating,
                "feasible": feasible,
                "optimal": None if feasible and blank_costs(scenario) else False,
            }
        )
    if priced := [row for row in rows if row["feasible"] and row["total_cost"] is not None]:
        min(priced, key=lambda row: row["total_cost"])["optimal"] = True  # the fewest teams, on a tie
    return rows


def blank_costs(scenario: Row) -> list[str]:
    """The cost columns that a scenario leaves unknown."""
    return [column for column in ("team_cost", "team_cost_per_h") if scenario[column] is None]


def shortfall(scenario: Row, rows: Sequence[Row], target: float, unrepaired: Sequence[str]) -> str | None:
    """Why no number of teams is feasible; None where one is."""
    if any(row["feasible"] for row in rows):
        return None
    if reaching := [row for row in rows if row["restoration_h"] is not None]:
        quickest = min(reaching, key=lambda row: row["restoration_h"])
        return (
            f"No crew recovers within the {scenario['max_restoration_h']:g} h allowed: the quickest, of "
            f"{_teams(quickest['teams'])}, takes {quickest['restoration_h']:.4g} h. "
            "Raise `max_teams` or `max_restoration_h`, or lower `target`."
        )
    cure = "Raise `max_teams` or lower `target`."
    if unrepaired:
        names = ", ".join(unrepaired[:5]) + (f" and {len(unrepaired) - 5} more" if len(unrepaired) > 5 else "")
        cure = f"Teams cannot mend an event with no repair rate ({names}). Give the rates, or lower `target`."
    never = f"never reaches the target of {target:.6g} after its lowest point"
    return f"With up to {_teams(len(rows))}, {scenario['criterion']} {never}. {cure}"


def _teams(count: int) -> str:
    return "1 team" if count == 1 else f"{count} teams"
