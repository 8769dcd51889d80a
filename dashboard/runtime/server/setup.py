"""The runtime and the log, set up as the environment variables say."""

import logging
from collections.abc import Mapping
from importlib.util import find_spec
from pathlib import Path

from dashboard.runtime.context import JOBS_AT_ONCE, Runtime
from dashboard.runtime.storage import Storage
from dashboard.runtime.storage.disk import private_folder, secret_in, usual_folder
from dashboard.runtime.workers import Workers
from modelling import InputError, ModelSettings

CACHE_MB, SMALLEST_CACHE_MB = 2000, 10
SHORTEST_SECRET = 16
LOG_LEVELS = ("debug", "info", "warning", "error")
log = logging.getLogger(__name__)


def create_runtime(environment: Mapping[str, str], settings: ModelSettings | None = None) -> Runtime:
    folder = Path(environment.get("REACHWISE_CACHE_DIR") or usual_folder(environment))
    capacity = 1_000_000 * _whole_number(environment, "REACHWISE_CACHE_MB", CACHE_MB, SMALLEST_CACHE_MB)
    jobs, secret = jobs_at_once(environment), environment.get("REACHWISE_SECRET", "").encode()
    if 0 < len(secret) < SHORTEST_SECRET:
        raise InputError(f"REACHWISE_SECRET is too short. Give it at least {SHORTEST_SECRET} random characters.")
    if not (url := environment.get("REACHWISE_REDIS_URL")):
        return Runtime(settings, Storage.on_disk(folder, capacity, secret), jobs_at_once=jobs)
    if not (find_spec("celery") and find_spec("redis")):
        raise InputError("REACHWISE_REDIS_URL needs Celery and Redis's client. Run: pip install '.[redis]'")
    mistaken = InputError("REACHWISE_REDIS_URL cannot be read. Write it as redis://:PASSWORD@HOST:6379/0.")
    if not url.startswith(("redis://", "rediss://")):
        raise mistaken
    secret = secret or _secret_of_this_machine(folder)
    try:
        storage = Storage.in_redis(url, capacity, secret)
    except ValueError:
        raise mistaken from None  # its own message might quote the password
    return Runtime(settings, storage, Workers(url, storage), jobs)


def jobs_at_once(environment: Mapping[str, str]) -> int:
    return _whole_number(environment, "REACHWISE_JOBS", JOBS_AT_ONCE, 1)


def start_logging(environment: Mapping[str, str]) -> None:
    """To stderr, unless whatever runs us has set up logging of its own."""
    level = environment.get("REACHWISE_LOG_LEVEL", "").lower() or "info"
    if level not in LOG_LEVELS:
        raise InputError(f"REACHWISE_LOG_LEVEL is {level!r}. Choose from {', '.join(LOG_LEVELS)}.")
    logging.basicConfig(format="%(asctime)s %(levelname)s [%(process)d] %(message)s")
    logging.getLogger("dashboard").setLevel(level.upper())
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)


def _secret_of_this_machine(folder: Path) -> bytes:
    try:
        secret = secret_in(private_folder(folder))
    except OSError as error:
        raise InputError(f"No secret can be kept in {folder} ({error}). Set REACHWISE_SECRET.") from error
    log.warning("REACHWISE_SECRET is not set, so data and jobs are shared only with processes that use %s.", folder)
    return secret


def _whole_number(environment: Mapping[str, str], name: str, usual: int, least: int) -> int:
    text = environment.get(name, "").strip() or str(usual)
    if not (text.isdecimal() and int(text) >= least):
        raise InputError(f"{name} is {text!r}. Give a whole number of at least {least}.")
    return int(text)
