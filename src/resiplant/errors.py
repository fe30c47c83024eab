"""The errors that users see as a message, never as a traceback."""


class ResiplantError(Exception):
    """Nothing could be done. The message names the place, the cause and the cure."""


class MethodLimitError(ResiplantError):
    """A method gave up on one plant at a stated limit. That plant is `failed`, and is tried again in the next run."""
