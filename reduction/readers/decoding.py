"""From a file's bytes to lines of text, whatever the encoding and the line ends."""

import codecs
import re
from collections.abc import Iterator
from typing import BinaryIO

import numpy as np

from reduction.errors import ReadError

BLOCK_BYTES, _LOOK_AHEAD = 2**22, 2**12
_CACHED = 2**19  # bytes that stay in the processor's cache from one pass to the next
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19]")
# CP1252's accents, quotes and dashes before a letter are valid CP932 too, so they prove nothing.
_JAPANESE = re.compile(
    rb"[\x81-\x84\x87-\x90\x98-\x9f][\x40-\xfc]|[\x91-\x97][\x80-\xfc]"
    rb"|(?<![^,;\t\n\"])[\x92\x94\x95][\x40-\x7e]"
    rb"|(?:[\x91-\x97][\x40-\x7e]){2}|\A(?=[^\xe0-\xff]*\Z)(?s:.*?)[\xa6-\xdf]{3}"
)
_OTHER_SCRIPTS = ["cp932", "gbk", "big5", "cp949", "cp1251", "cp1253", "cp1252"]
# A header is too short for statistics, but it mostly holds the word for time.
_TIME_IN = [("gbk", "时间"), ("big5", "時間"), ("euc_jp", "時間"), ("cp949", "시간")]


def encoding_of(start: bytes) -> str:
    """The encoding of a file that begins with these bytes."""
    for mark, name in _MARKS.items():
        if start.startswith(mark):
            return name
    head = start[:4096]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 5 and min(even, odd) < max(even, odd) / 10:
        return "utf-16-be" if even > odd else "utf-16-le"
    if len(_CONTROL.findall(head.rstrip(b"\0"))) > 1 + len(head) / 20:
        raise ReadError("this is neither text nor a binary format that tanklab knows")
    if start.isascii():
        return "ascii"
    start = start if len(start) < BLOCK_BYTES else start.rstrip(bytes(range(128, 256)))
    if "\ufffd" not in (text := start.decode("utf-8", "replace")):
        return "utf-8"
    broken = text.count("\ufffd")
    if len(text) - len(text.encode("ascii", "ignore")) > 4 * broken:
        return "utf-8"  # with a stray byte
    return _code_page(b"\n".join([line for line in start.splitlines() if not line.isascii()][:500]))


def _code_page(text: bytes) -> str:
    for name, word in _TIME_IN:
        if word.encode(name) in text:
            return name
    if _JAPANESE.search(text) and "\ufffd" not in text.decode("cp932", "replace"):
        return "cp932"
    if not re.search(rb"[\x80-\xff]{4}", text):
        return "cp1252"
    from charset_normalizer import from_bytes

    words = b" ".join(re.findall(rb"[\x80-\xff][\x40-\xff]*", text))
    best = from_bytes(words, cp_isolation=_OTHER_SCRIPTS).best()
    return best.encoding if best else "cp1252"


def decoded(data: bytes, encoding: str | None = None) -> str:
    """The whole text of a small file, with plain line ends."""
    text = data.decode(encoding or encoding_of(data), "replace")
    return re.sub(r"\r*\n|\r", "\n", text.lstrip("\ufeff")).rstrip("\x1a")


def blocks(file: BinaryIO, encoding: str | None) -> tuple[str, Iterator[bytes]]:
    """The file's encoding, and its text in UTF-8: blocks of lines that end in LF or CRLF."""
    start = _next_chunk(file)
    encoding = encoding or encoding_of(start)
    return encoding, _whole_lines(_as_utf8(start, file, encoding))


def count(block: bytes, character: str) -> int:
    """As bytes.count for one character, and ten times as fast."""
    return int(np.count_nonzero(np.frombuffer(block, np.uint8) == ord(character)))


def each_line_holds(block: bytes, character: str, times: int) -> bool:
    """Whether a character occurs so often in every line. The block must end with a line end."""
    codes = np.frombuffer(block, np.uint8)
    starts = np.append(0, np.flatnonzero(codes[:-1] == 10) + 1)
    found = (codes == ord(character)).view(np.uint8)
    # Narrow sums are quick. One that wraps round shows in the total.
    sums = np.add.reduceat(found, starts, dtype=np.min_scalar_type(times))
    return bool((sums == times).all() and np.count_nonzero(found) == times * starts.size)


def _next_chunk(file: BinaryIO) -> bytes:
    """About a block. Where it can end with a line, nothing need be copied to make it so."""
    start = file.tell()
    file.seek(start + BLOCK_BYTES)
    size = BLOCK_BYTES + len(file.readline(_LOOK_AHEAD))
    file.seek(start)
    return file.read(size)


def _as_utf8(chunk: bytes, file: BinaryIO, encoding: str) -> Iterator[bytes]:
    decoder = codecs.getincrementaldecoder(encoding)("replace")
    wide = encoding.startswith(("utf-16", "utf-32"))
    while chunk:
        if encoding == "ascii" or (not wide and chunk.isascii() and not decoder.getstate()[0]):
            yield chunk
        else:
            try:
                yield decoder.decode(chunk).lstrip("\ufeff").encode()
            except UnicodeError:
                raise ReadError(f"it is not in {encoding}; give another encoding=") from None
        chunk = _next_chunk(file)


def _whole_lines(chunks: Iterator[bytes]) -> Iterator[bytes]:
    held = next(chunks, b"")
    for chunk in chunks:
        cut = held.rfind(b"\n") + 1 or held.rstrip(b"\r").rfind(b"\r") + 1
        if cut:
            yield _plain_ends(held[:cut])
        elif len(held) > BLOCK_BYTES:
            raise ReadError(f"it has a line of over {BLOCK_BYTES:,} bytes, so it is no table")
        held = held[cut:] + chunk
    yield _plain_ends(held.rstrip(b"\x1a\0"))


def _plain_ends(block: bytes) -> bytes:
    if b"\r" in block and _has_bare_return(block):
        return block.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return block


def _has_bare_return(block: bytes) -> bool:
    codes = np.frombuffer(block, np.uint8)
    parts = (codes[start : start + _CACHED + 1] for start in range(0, codes.size, _CACHED))
    return block.endswith(b"\r") or any(((p[:-1] == 13) & (p[1:] != 10)).any() for p in parts)
