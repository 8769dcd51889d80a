"""Celery workers. A message holds only a job's id. The job itself is read from the signed storage."""

import hmac
import logging
import ssl
import sys
from collections.abc import Callable

from dashboard.runtime.code_version import code_version
from dashboard.runtime.storage import Storage

TASK = "reachwise.run_job"
log = logging.getLogger(__name__)


class Workers:
    """Processes share a queue only if they have the same code and the same secret."""

    def __init__(self, url: str, storage: Storage) -> None:
        from celery import Celery  # an optional extra

        self._storage = storage
        self._queue = (
            "reachwise-" + hmac.digest(storage.secret, f"queue {code_version()}".encode(), "sha256").hex()[:16]
        )
        self._celery = Celery("reachwise", broker=url, set_as_current=False)
        self._celery.conf.update(
            task_default_queue=self._queue,
            accept_content=["json"],
            task_ignore_result=True,
            task_publish_retry_policy={"max_retries": 1},
            broker_transport_options={"socket_connect_timeout": 2, "max_retries": 0},
            broker_use_ssl={"ssl_cert_reqs": ssl.CERT_REQUIRED} if url.startswith("rediss:") else None,
            broker_connection_max_retries=None,
            broker_connection_retry_on_startup=True,
            broker_channel_error_retry=True,  # or a Redis that refuses writes for a moment would end the worker
            worker_prefetch_multiplier=1,
            worker_enable_remote_control=False,
            worker_cancel_long_running_tasks_on_connection_loss=False,
            worker_hijack_root_logger=False,
        )

    def are_listening(self) -> bool:
        return bool(self._storage.jobs.peek(self._queue))

    def send(self, job_id: str) -> bool:
        from kombu.exceptions import KombuError
        from redis import RedisError

        try:
            self._celery.send_task(TASK, [job_id])
        except (KombuError, RedisError, OSError) as error:
            log.warning("A job could not be sent to the workers (%s), so it runs here.", error)
            return False
        return True

    def work(self, run_job: Callable[[str], None], jobs_at_once: int) -> int:
        """Be a worker until stopped, and give the exit status."""
        from celery import signals

        def task(job_id: str) -> None:
            run_job(job_id)

        def announce(**_: object) -> None:
            self._storage.jobs.set(self._queue, True, self._storage.leases.seconds)

        self._celery.task(name=TASK)(task)
        signals.heartbeat_sent.connect(announce, weak=False)
        signals.worker_shutdown.connect(lambda **_: self._storage.jobs.delete(self._queue), weak=False)
        worker = self._celery.Worker(
            pool_cls="prefork" if sys.platform == "linux" else "threads",  # elsewhere fork is absent or unsafe
            concurrency=jobs_at_once,
            heartbeat_interval=min(2, self._storage.leases.seconds / 5),
            without_gossip=True,
            without_mingle=True,
            quiet=True,
        )
        worker.start()
        return worker.exitcode or 0
