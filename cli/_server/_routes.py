"""The service's routes. docs/service.md describes them."""

import asyncio
from contextlib import ExitStack
from typing import Annotated, Any

from fastapi import FastAPI, Query, Request, Response
from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel
from starlette.exceptions import HTTPException

from spdp._input._speed import Speed
from spdp._version import __version__
from spdp._vroom._failure import ROUTING
from spdp.cli._server import _bodies as bodies
from spdp.cli._server._held_roads import HeldRoads
from spdp.cli._server._http import body_of, hanging_up, response_of
from spdp.cli._server._jobs import Jobs, account_of
from spdp.cli._server._limits import ServiceLimits
from spdp.cli._server._pool import Job, Pool
from spdp.cli._server._replies import Refusal, Reply, json_of
from spdp.cli._server._worker import Assignment

_AsJob = Annotated[bool, Query(description="Answer at once with a job to follow.")]
_Wait = Annotated[float, Query(ge=0, le=60, description="Seconds to wait for the job's end.")]

_VROOM = "A problem in VROOM's layout, with `options`: g, c, l, t and x."
_VROOM_PATHS = ("/", "/optimization", "/vroom/v0")  # the last two are openrouteservice's
_OWN: dict[str, tuple[str, type[BaseModel], type[BaseModel]]] = {
    "front": ("Search for a front", bodies.SearchBody, bodies.FrontAnswer),
    "proof": ("Prove a front", bodies.SolvingBody, bodies.FrontAnswer),
    "quote": ("Price the requests that a plan leaves out", bodies.QuoteBody, bodies.QuotesAnswer),
    "check": ("Check a plan, and give its schedules", bodies.CheckBody, bodies.CheckAnswer),
}
_ERRORS: dict[int | str, dict[str, Any]] = {
    "default": {"model": bodies.ErrorAnswer, "description": "A refusal. 503 has Retry-After."}
}
_STOPPING_SECONDS = 10  # by which a cancelled job has ended


class Service:
    def __init__(
        self, pool: Pool, limits: ServiceLimits, roads: HeldRoads, speed: Speed | None
    ) -> None:
        self._pool, self._limits, self._roads, self._speed = pool, limits, roads, speed
        self._jobs = Jobs()

    def app(self) -> FastAPI:
        """It has no page of documentation, which would load its scripts from elsewhere."""
        app = FastAPI(
            title="spdp", version=__version__, docs_url=None, redoc_url=None, responses=_ERRORS
        )
        for path in _VROOM_PATHS:
            schema = {"type": "object", "description": _VROOM}
            self._add_run(app, path, "vroom", "Answer as VROOM does", schema, dict[str, Any])
        for name, (summary, body, answer) in _OWN.items():
            self._add_run(app, f"/v1/{name}", name, summary, body.model_json_schema(), answer)
        app.get("/health", operation_id="health", summary="200 once it can solve")(self._health)
        app.head("/health", include_in_schema=False)(self._health)
        job: dict[str, Any] = {"path": "/v1/jobs/{id}", "response_model": bodies.JobAnswer}
        app.get(**job, operation_id="follow", summary="Follow a job")(self._follow)
        app.delete(**job, operation_id="cancel", summary="Stop a job")(self._cancel)
        for kind in (Refusal, HTTPException, RequestValidationError):
            app.add_exception_handler(kind, _refuse)
        return app

    def _add_run(
        self, app: FastAPI, path: str, route: str, summary: str, schema: Any, answer: Any
    ) -> None:
        async def post(request: Request, job: _AsJob = False) -> Response:
            return await self._run(request, route, job)

        content = {"application/json": {"schema": schema}}
        app.post(
            path,
            operation_id=route,
            summary=summary,
            response_model=answer,
            responses={202: {"model": bodies.JobAnswer, "description": "With `job=true`."}},
            openapi_extra={"requestBody": {"required": True, "content": content}},
            include_in_schema=path not in _VROOM_PATHS[1:],
        )(post)

    async def _run(self, request: Request, route: str, is_detached: bool) -> Response:
        with ExitStack() as stack:
            stack.callback(leave := self._pool.take_place())
            body = await body_of(request, self._limits.megabytes)
            travel = self._roads.network, self._speed
            job = Job(Assignment(route, body, self._limits, travel), is_detached)
            del body
            self._pool.submit(job)
            stack.pop_all()
        job.reply.add_done_callback(leave)
        ending = asyncio.wrap_future(job.reply)
        ending.add_done_callback(self._see_to_the_roads)
        if is_detached:
            name = self._jobs.add(job)
            ending.add_done_callback(lambda _: self._jobs.note_end(name))
            headers = {"Location": f"/v1/jobs/{name}"}
            return response_of(account_of(name, job)._replace(status=202, headers=headers))
        gone = asyncio.ensure_future(hanging_up(request))
        gone.add_done_callback(lambda _: self._pool.cancel(job))
        try:
            await asyncio.wait([ending], timeout=self._limits.seconds)
            self._pool.withdraw(job, self._pool.busy("no worker came free in time").reply)
            return response_of(await asyncio.shield(ending))
        finally:
            gone.cancel()

    def _see_to_the_roads(self, ending: asyncio.Future[Reply]) -> None:
        if ending.result().code == ROUTING and not self._pool.is_closing:
            ending.get_loop().run_in_executor(None, self._roads.mend)

    async def _health(self) -> Response:
        if self._pool.is_closing or not self._pool.ready.done():
            raise self._pool.busy(
                f"the service is {'stopping' if self._pool.is_closing else 'starting'}"
            )
        return response_of(Reply(200, json_of({"status": "healthy", "version": __version__})))

    async def _follow(self, id: str, wait: _Wait = 0) -> Response:
        job = self._jobs.find(id)
        deadline = asyncio.get_running_loop().time() + wait
        while not job.reply.done() and asyncio.get_running_loop().time() < deadline:
            await asyncio.sleep(0.02)
        return response_of(account_of(id, job))

    async def _cancel(self, id: str) -> Response:
        """It answers once the job has ended, with the best that it had found as its result."""
        self._pool.cancel(self._jobs.find(id))
        return await self._follow(id, _STOPPING_SECONDS)


async def _refuse(request: Request, error: Exception) -> Response:
    if isinstance(error, HTTPException):
        cause = (
            f"{error.detail.lower()}: {request.method} {request.url.path[:80]}; see /openapi.json"
        )
        error = Refusal(error.status_code, cause, error.headers or {})
    elif isinstance(error, RequestValidationError):
        error = Refusal(400, "; ".join(f"{e['loc'][-1]}: {e['msg']}" for e in error.errors()))
    assert isinstance(error, Refusal)
    return response_of(error.reply)
