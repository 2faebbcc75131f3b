"""Read: the sensor logs of a run."""

from collections.abc import Sequence
from dataclasses import replace

from markertrack.base.files import sha256_of
from markertrack.base.siblings import sync
from markertrack.errors import InputError
from markertrack.run.request import LogRequest
from markertrack.trial import AttachedLog


def attach_log(request: LogRequest, *, by_operator: bool = False) -> AttachedLog:
    try:
        log = sync.read_log(request.path, rate_hz=request.rate_hz, roles=request.roles)
    except sync.LogError as error:
        raise InputError(str(error)) from error
    clock = None if request.offset_s is None else sync.Clock(request.offset_s, request.drift_ppm)
    return AttachedLog(request.path.name, str(request.path.resolve()), sha256_of(request.path), log, clock, by_operator)


def attach_logs(requests: Sequence[LogRequest]) -> tuple[AttachedLog, ...]:
    logs: dict[str, AttachedLog] = {}
    for request in _with_own_roles(requests):
        attached = attach_log(request)
        if attached.sha256 in logs:
            raise InputError(f"{request.path} is the same log as {logs[attached.sha256].name}. Give each log once.")
        logs[attached.sha256] = attached
    return tuple(logs.values())


def _with_own_roles(requests: Sequence[LogRequest]) -> Sequence[LogRequest]:
    """A role that is given once for all logs goes to those that have its column. One that none has is refused later."""
    if len(requests) < 2 or not any(request.roles for request in requests):
        return requests
    columns = [sync.preview_log(request.path).columns for request in requests]

    def is_for(names: Sequence[str], key: str) -> bool:
        return sync.has_column(names, key) or not any(sync.has_column(others, key) for others in columns)

    return [
        replace(request, roles={key: role for key, role in request.roles.items() if is_for(names, key)})
        for request, names in zip(requests, columns, strict=True)
    ]
