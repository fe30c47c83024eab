"""The safety resilience index. The models behind it, for notebooks, are in `resiplant.methods.consequences`."""

__all__: list[str] = []
