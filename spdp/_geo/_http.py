"""Reading a server's answer within bounds, and saying why there is none."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

import urllib3


class NoAnswer(Exception):
    """With the cause in words of our own: the library's hold the whole address."""


@contextmanager
def telling_why(patience: float) -> Iterator[None]:
    """Turns urllib3's errors into `NoAnswer`. `patience` is the request's time-out in seconds."""
    try:
        yield
    except urllib3.exceptions.HTTPError as failure:
        error = getattr(failure, "reason", None) or failure  # after retries, that of the last
        if isinstance(error, urllib3.exceptions.ReadTimeoutError):
            raise NoAnswer(f"no answer within {patience:g} s") from None
        if isinstance(error, urllib3.exceptions.ProtocolError):
            raise NoAnswer("the answer breaks off, or is not HTTP") from None
        cause = error.__cause__ or error
        raise NoAnswer(f"cannot connect: {getattr(cause, 'strerror', None) or cause}") from None


def body_of(response: urllib3.BaseHTTPResponse, deadline: float, most_bytes: int) -> bytes:
    """Raises `NoAnswer` past either bound. The `deadline` is on `time.monotonic`."""
    body = bytearray()
    while piece := response.read1(1 << 16):
        body += piece
        if time.monotonic() > deadline or len(body) > most_bytes:
            response.close()
            raise NoAnswer("the answer does not end")
    return bytes(body)
