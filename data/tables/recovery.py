"""Tables of the recovery method."""

from resiplant.data.declaration import Column, Table

PLANT_COLUMNS: tuple[Column, ...] = ()
INPUTS: tuple[Table, ...] = ()
RESULTS: tuple[Table, ...] = ()
