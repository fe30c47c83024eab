"""What an engineer would otherwise type: limits, the COMAH tier, and a site's surroundings."""
