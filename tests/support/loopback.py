"""Keeping LSL and alarms on this machine."""

import os
from pathlib import Path

# liblsl falls back to multicast if this file is missing or malformed.
LOOPBACK_ONLY = """\
[ports]
IPv6 = disable
[multicast]
ResolveScope = machine
ListenAddress = 127.0.0.1
MachineAddresses = {127.0.0.1}
AddressesOverride = {127.0.0.1}
Interfaces = {127.0.0.1}
[lab]
KnownPeers = {127.0.0.1}
SessionID = trieeg-test-%d
[log]
level = -3
"""


def confine_lsl(folder):
    """For this process and its children. Call it before the first use of LSL."""
    path = Path(folder, "lsl_api.cfg")
    path.write_text(LOOPBACK_ONLY % os.getpid())
    os.environ["LSLAPICFG"] = str(path)


def tell_nobody():
    """For this process and its children: no real phone is rung, and no real secret is used."""
    for own in ("NOTIFY", "MQTT_PASSWORD", "WEB_SECRET"):
        os.environ.pop(f"TRIEEG_{own}", None)
