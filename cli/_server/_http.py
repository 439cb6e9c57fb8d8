"""Taking a request's body within its limits, and sending a reply."""

import asyncio
from contextlib import suppress

from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from spdp._input._source import MEGABYTE
from spdp.cli._server._replies import Refusal, Reply

RESPONSE_HEADERS = ("Location", "Retry-After", "Spdp-Warnings")

_UPLOAD_SECONDS = 60
_DRAIN_SECONDS = 5


async def body_of(request: Request, megabytes: float) -> bytes:
    most, pieces, size = megabytes * MEGABYTE, list[bytes](), 0
    too_large = f"the request is too large; the limit is {megabytes:g} MB"
    if int(request.headers.get("content-length", 0)) > most:
        raise Refusal(413, too_large)
    try:
        async with asyncio.timeout(_UPLOAD_SECONDS):
            async for piece in request.stream():
                if (size := size + len(piece)) > most:
                    raise Refusal(413, too_large)
                pieces.append(piece)
    except (TimeoutError, ClientDisconnect):
        raise Refusal(408, f"the request did not arrive within {_UPLOAD_SECONDS} seconds") from None
    return b"".join(pieces)


async def hanging_up(request: Request) -> None:
    """Returns once the client has gone. The body must have been read."""
    while (await request.receive())["type"] != "http.disconnect":
        pass


def response_of(reply: Reply) -> Response:
    headers = {**reply.headers, "X-Content-Type-Options": "nosniff"}
    return Response(reply.body, reply.status, headers, "application/json")


class Draining:
    """After a reply that came before its request's body, that body is read and dropped.

    Closing on a client that still sends would reset the connection, and lose the reply.
    """

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        is_read = False

        async def receiving() -> Message:
            nonlocal is_read
            is_read = not (message := await receive()).get("more_body")
            return message

        async def sending(message: Message) -> None:
            if message["type"] == "http.response.body" and not (
                is_read or message.get("more_body")
            ):
                await send({**message, "more_body": True})
                with suppress(TimeoutError):
                    async with asyncio.timeout(_DRAIN_SECONDS):
                        while not is_read:
                            await receiving()
                message = {"type": "http.response.body"}
            await send(message)

        await self._app(scope, receiving, sending)
