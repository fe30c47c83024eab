"""How a run tells its caller what it is doing."""


class Progress:
    """Says nothing. The command line has one that draws a bar."""

    def stage(self, description: str) -> None:
        """A step of unknown length has begun."""

    def computing(self, done_share: float) -> None:
        """This share of the methods' expected work is done."""
