"""Every table, by name."""

from resiplant.data.declaration import Column, Kind, Table
from resiplant.data.tables import fram, functionality, index, logic, recovery, run, sri, structural, what_if

_GROUPS = (index, logic, recovery, functionality, fram, sri, structural, what_if)

PLANTS = Table(
    "plants",
    "One row per plant or variant, with the settings of each method.",
    (
        Column("name", Kind.TEXT, "A name for the report.", aliases=("plant_name", "facility_name", "site_name")),
        Column("based_on", Kind.ID, "The plant whose rows this variant inherits.", aliases=("base", "variant_of")),
        Column("latitude", Kind.NUMBER, "Degrees north, WGS 84.", low=-90, high=90, aliases=("lat",)),
        Column("longitude", Kind.NUMBER, "Degrees east, WGS 84.", low=-180, high=180, aliases=("lon", "long", "lng")),
        Column("seed", Kind.INTEGER, "Seeds all that is sampled.", default=0, low=0, high=2**53),
        Column(
            "time_limit_s",
            Kind.NUMBER,
            "How long one method may work on this plant before it fails.",
            unit="s",
            default=600,
            above=0,
        ),
        *(column for group in _GROUPS for column in group.PLANT_COLUMNS),
    ),
    alternatives=(("kba_rating", "environmental_rating"),),
    outranks=dict.fromkeys(("wider_population", "kba_rating", "environmental_rating"), ("latitude", "longitude")),
)

INPUT_TABLES = {table.name: table for table in (PLANTS, *(table for group in _GROUPS for table in group.INPUTS))}

RESULT_TABLES = {
    table.name: table
    for table in (run.SUMMARY, run.STATUS, run.PROBLEMS, *(table for group in _GROUPS for table in group.RESULTS))
}
