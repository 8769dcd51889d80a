"""Settings of the whole process that a threaded server needs."""

import ctypes
import platform

import pyarrow
from threadpoolctl import threadpool_limits

M_ARENA_MAX = -8


def prepare_for_threads() -> None:
    # The library limits BLAS for each call, but the first thread to finish would lift the limit for all the others.
    threadpool_limits(limits=1, user_api="blas")
    # glibc gives each thread a heap, and each would keep the 50 MB that its last refit used.
    if platform.libc_ver()[0] == "glibc":
        ctypes.CDLL(None).mallopt(M_ARENA_MAX, 1)


def release_memory() -> None:
    """Give the system back what reading and fitting have freed."""
    pyarrow.default_memory_pool().release_unused()
    if platform.libc_ver()[0] == "glibc":
        ctypes.CDLL(None).malloc_trim(0)
