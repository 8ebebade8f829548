"""Asking the user's own OSRM server. No proxy is asked, and no redirect is followed."""

import json
import re
from typing import Any, NamedTuple

import urllib3
from urllib3.exceptions import (
    HTTPError,
    LocationParseError,
    MaxRetryError,
    ProtocolError,
    ReadTimeoutError,
)

from fleetx.runtime.errors import InputError

TRIES = 4
BUSY = (408, 429, 500, 502, 503, 504)
# It waits 0, 1 and 2 seconds, whatever the server asks for.
RETRY = urllib3.Retry(
    total=TRIES - 1,
    backoff_factor=0.5,
    status_forcelist=BUSY,
    raise_on_status=False,
    respect_retry_after_header=False,
)
TIMEOUT_SECONDS = 60
# A table has far less. A mistaken address may answer without end.
MOST_BYTES = 10**7


class Answer(NamedTuple):
    status: int
    content: dict[str, Any]
    """Empty unless it is a JSON object."""


class Server:
    def __init__(self, url: str) -> None:
        self.url = url
        path = (_parsed(url).path or "").rstrip("/")
        self._service = path if "/table/v1/" in path else f"{path}/table/v1/driving"
        self._pool = urllib3.connection_from_url(url, timeout=TIMEOUT_SECONDS)

    def ask_for_table(self, request: str) -> Answer:
        try:
            status, body = self._get(f"{self._service}/{request}")
        except HTTPError as error:
            raise self._given_up(_cause(error)) from None
        if status in BUSY:
            raise self._given_up(f"status {status}")
        return Answer(status, _as_object(body))

    def close(self) -> None:
        self._pool.close()

    def _get(self, path: str) -> tuple[int, bytes]:
        retry = RETRY
        while True:
            with self._pool.request(
                "GET", path, retries=retry, redirect=False, preload_content=False
            ) as response:
                try:
                    return response.status, _body(response)
                except (ProtocolError, ReadTimeoutError) as error:
                    # urllib3 repeats a broken answer by itself only if it may read without limit.
                    retry = (response.retries or retry).increment("GET", path, error=error)
            retry.sleep()

    def _given_up(self, cause: str) -> InputError:
        return InputError(f"{self.url}: no table after {TRIES} tries: {cause}")


def _parsed(url: str) -> urllib3.util.Url:
    no_address = InputError(f"--osrm {url}: expected an address, such as http://127.0.0.1:5000")
    try:
        parts = urllib3.util.parse_url(url)
    except LocationParseError:
        raise no_address from None
    if not (re.fullmatch(r"https?://[!-~]+", url) and parts.host):
        raise no_address
    if parts.auth or parts.query:
        raise InputError("--osrm takes an address with no user, password or query")
    return parts


def _body(response: urllib3.BaseHTTPResponse) -> bytes:
    body = bytearray()
    for piece in response.stream(decode_content=False):
        body += piece
        if len(body) > MOST_BYTES:
            break
    return bytes(body)


def _cause(error: HTTPError) -> str:
    """In the system's words where it has any, since urllib3's name its own objects."""
    reason = error.reason if isinstance(error, MaxRetryError) else error
    if isinstance(reason, ProtocolError):
        return "the answer breaks off, or is not HTTP"
    if reason and isinstance(reason.__cause__, OSError):
        return reason.__cause__.strerror or str(reason.__cause__)
    return str(reason)


def _as_object(body: bytes) -> dict[str, Any]:
    try:
        content = json.loads(body)
    except (ValueError, RecursionError):
        return {}
    return content if isinstance(content, dict) else {}
