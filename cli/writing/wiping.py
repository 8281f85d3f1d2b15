"""What the guard writes over a full screen whose process has frozen, or died."""

_WORDS = "\x1b[0;1;97;41m {} \x1b[0m\a\r\n"
# The last frame says that all is well. Wipe it, or give the terminal back.
NOTICES = (
    f"\x1b[0m\x1b[H\x1b[2J{_WORDS}",
    f"\x1b[?2004l\x1b[?7h\x1b[?2048l\x1b[<u\x1b[?1049l\x1b[?25h\x1b[?1004l\r\n{_WORDS}",
)
