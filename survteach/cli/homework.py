"""``survteach homework`` and ``survteach mark``."""

from survteach.cli.parsing import Commands


def add_commands(commands: Commands) -> None:
    """Add the commands that set and mark homework."""
