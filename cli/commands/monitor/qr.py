"""An address as a QR code, in characters."""

from functools import cache


@cache
def qr_lines(url: str, border: int = 4) -> list[str]:
    """Two rows to a line. The blocks are its light parts, so draw them white on black."""
    import segno  # slow to load, and most runs have no page

    code = segno.make_qr(url, error="l", boost_error=False)
    rows = [[not dark for dark in row] for row in code.matrix_iter(border=border)]
    rows.append([True] * len(rows[0]))  # there is always an odd number of them
    return [
        "".join(" ▄▀█"[2 * upper + lower] for upper, lower in zip(*pair, strict=True))
        for pair in zip(rows[::2], rows[1::2], strict=True)
    ]
