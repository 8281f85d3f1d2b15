"""What BrainFlow offers without hardware. It cannot list boards without connecting to one."""

from trieeg.devices.brainflow.boards import SYNTHETIC, describe
from trieeg.devices.live.layouts import stream_info
from trieeg.devices.live.offers import Offer, channel_choice
from trieeg.devices.options import SourceOptions


def discover() -> list[Offer]:
    channels, _ = channel_choice(stream_info(describe(SYNTHETIC).layout, SourceOptions()))
    return [
        Offer("Synthetic board (test tones, not EEG)", ("brainflow:synthetic", *channels)),
        Offer(
            "Bluetooth headsets are not searched for",
            note="Switch one on, and give its board and its own name, as in: "
            "trieeg monitor brainflow:muse_2 --param serial_number=Muse-1234",
        ),
    ]
