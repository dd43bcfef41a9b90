"""From bytes to blocks of whole lines, whatever the encoding and the line ending."""

import codecs
import io
import re
from collections.abc import Iterator

from emglab.io._source import Source

WINDOWS = "cp1252"
_BLOCK_BYTES = 2_000_000
# Another code page is believed only if it makes one of the words that EMG files are full of.
_CODE_PAGES = {
    "cp932": "時間|時刻|筋電|頭筋|[(\\[]μV",
    "gbk": "时间|肌电|通道|头肌|采样|[(\\[]μV",
    "cp949": "시간|근전도|채널|[(\\[]μV",
    "cp950": "時間|肌電|通道|頭肌|[(\\[]μV",
    "cp1251": "(?i)время|эмг|канал|\\bмк?в\\b",
}
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}


def encoding_of(start: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    # Digits in UTF-16 have a zero for every other byte.
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if abs(even - odd) > len(start) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(start)
    except UnicodeDecodeError:
        fits = (
            page
            for page, words in _CODE_PAGES.items()
            if re.search(words, start[:20_000].decode(page, "replace"))
        )
        return next(fits, WINDOWS)
    return "utf-8"


def looks_like_text(start: bytes) -> bool:
    """Allow for the few wild bytes with which a serial log often begins."""
    text = start.decode(encoding_of(start), "replace").rstrip("\0")
    controls = len(re.findall(r"[\0-\x08\x0e-\x19\x1c-\x1f]", text))
    plain = len(re.findall(r"[\t\n\r -~]", text))
    return controls <= max(1, len(text) / 50) and plain > len(text) / 4


def text_blocks(source: Source, encoding: str) -> Iterator[str]:
    """Yield the text in blocks of whole lines. Only the last may lack its line ending."""
    decoder = codecs.getincrementaldecoder(encoding)("replace")
    newlines = io.IncrementalNewlineDecoder(decoder, translate=True)
    pieces: list[str] = []
    for offset in range(0, source.size, _BLOCK_BYTES):
        last = offset + _BLOCK_BYTES >= source.size
        text = newlines.decode(source.bytes_at(offset, _BLOCK_BYTES), last)
        # The parser would take a zero byte for the end of a number.
        text = (text.rstrip("\0\x1a") if last else text).replace("\0", "\ufffd")
        end = len(text) if last else text.rfind("\n") + 1
        if end or last:
            yield "".join([*pieces, text[:end]]).replace("\ufeff", "")
            pieces.clear()
        pieces.append(text[end:])
