"""What plans and uncertainty share: naming a cell, changing it, and scoring the changed plant."""
