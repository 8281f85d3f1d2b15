"""`trieeg devices`."""

from trieeg.cli.reading.flags import JsonFlag


def devices(json: JsonFlag = False) -> None:
    """List what can be connected to now, with the command for each."""
    from trieeg.cli.commands.devices.run import show_devices

    show_devices(json=json)
