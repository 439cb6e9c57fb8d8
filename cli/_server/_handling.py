"""What every app does with a request: it hands it to a worker, and waits or refuses."""

import asyncio
from collections.abc import Callable
from contextlib import ExitStack
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException

from spdp._version import __version__
from spdp.cli._server._http import body_of, hanging_up, response_of
from spdp.cli._server._pool import Job, WorkerPool
from spdp.cli._server._replies import Refusal, Reply
from spdp.cli._server._worker import Assignment


def new_app(**settings: Any) -> FastAPI:
    """It has no page of documentation, which would load its scripts from elsewhere."""
    app = FastAPI(title="spdp", version=__version__, docs_url=None, redoc_url=None, **settings)
    for kind in (Refusal, HTTPException, RequestValidationError):
        app.add_exception_handler(kind, _refuse)
    return app


async def submitted(
    request: Request,
    pool: WorkerPool,
    assigned: Callable[[bytes], Assignment],
    is_detached: bool = False,
) -> Job:
    """`assigned` makes the work from the request's body."""
    with ExitStack() as stack:
        stack.callback(leave := pool.take_place())
        job = Job(assigned(await body_of(request, pool.limits.megabytes)), is_detached)
        pool.submit(job)
        stack.pop_all()
    job.reply.add_done_callback(leave)
    return job


async def awaited(request: Request, pool: WorkerPool, job: Job) -> Reply:
    """The job is cancelled if the client hangs up."""
    ending, gone = asyncio.wrap_future(job.reply), asyncio.ensure_future(hanging_up(request))
    gone.add_done_callback(lambda _: pool.cancel(job))
    try:
        await asyncio.wait([ending], timeout=pool.limits.seconds)
        pool.withdraw(job, pool.busy("no worker came free in time").reply)
        return await asyncio.shield(ending)
    finally:
        gone.cancel()


async def _refuse(request: Request, error: Exception) -> Response:
    if isinstance(error, HTTPException):
        cause = f"{error.detail.lower()}: {request.method} {request.url.path[:80]}"
        error = Refusal(error.status_code, cause, error.headers or {})
    elif isinstance(error, RequestValidationError):
        error = Refusal(400, "; ".join(f"{e['loc'][-1]}: {e['msg']}" for e in error.errors()))
    assert isinstance(error, Refusal)
    return response_of(error.reply)
