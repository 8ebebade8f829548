"""From a file's bytes to its text."""

import io
import math
import os
import re
from itertools import islice
from pathlib import Path

from charset_normalizer import from_bytes

from fleetx.runtime.errors import InputError, advised
from fleetx.runtime.inquiry import settle

WIDE_ENCODINGS = ["utf_16", "utf_16_le", "utf_16_be", "utf_32"]
# The encoding is told from so many lines, since a large file would take twice its size as text.
TELLING_LINES = 1_000


def read_bytes(path: Path, limit: int) -> bytes:
    try:
        with path.open("rb") as file:
            is_larger = os.fstat(file.fileno()).st_size > limit
            data = b"" if is_larger else file.read(limit + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    except ValueError:
        raise InputError(f"{str(path)!r} is not a file name") from None
    if is_larger or len(data) > limit:
        raise InputError(f"{path}: larger than the limit of {limit // 10**6:,} MB")
    return data


def decode(path: Path, data: bytes) -> str:
    return data.decode(encoding_of(str(path), data), errors="replace").lstrip("\ufeff")


def encoding_of(place: str, data: bytes, code_page: str | None = None) -> str:
    """UTF-8 or UTF-16 if the bytes are that, and else the `code_page` or Windows-1252."""
    if b"\0" in data:
        sample = data
        encodings = WIDE_ENCODINGS
    else:
        telling = (line for line in io.BytesIO(data) if not line.isascii())
        sample = b"" if data.isascii() else b"".join(islice(telling, TELLING_LINES))
        encodings = ["utf_8", code_page or "cp1252"]
    matches = from_bytes(sample, cp_isolation=encodings, threshold=math.inf)
    # The library ranks by how much a text looks like prose, and would misread UTF-8's `½ Price™`.
    match = min(matches, key=lambda match: match.encoding != "utf_8", default=None)
    if b"\0" in data and (match is None or not _is_wide_text(data, str(match))):
        line = data.count(b"\n", 0, data.index(b"\0")) + 1
        raise InputError(f"{place}: not a text file, since line {line} holds a NUL character")
    if match is None:
        raise not_in_encoding(place, code_page or "Windows-1252")
    if match.encoding == "cp1252" and not code_page:
        example = re.findall(r"\w*[^\x00-\x7f]\w*", str(match))[0]
        settle(
            f"{place}: not UTF-8, so read as Windows-1252, as in '{example}'",
            key="encoding",
            hint="If that is not how it is spelt, give its code page as `encoding`",
        )
    return "utf-8-sig" if match.encoding == "utf_8" else match.encoding


def _is_wide_text(data: bytes, text: str) -> bool:
    """Any other text with a stray NUL reads as UTF-16 too, but then loses its line breaks."""
    return "\0" not in text and ("\n" in text or "\r" in text or b"\n" not in data)


def not_in_encoding(place: str, encoding: str) -> InputError:
    text = f"{place}: not all in UTF-8, nor in {encoding}. Save it as UTF-8"
    return InputError(advised(text, "Or give its code page as `encoding:` in the problem file"))
