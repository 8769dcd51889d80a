"""The disk cache: its bounds, its privacy and its faults."""

import errno
import os
import pickle
import shutil
import time
from dataclasses import replace

import numpy as np
import pytest

from dashboard.results.series import place_series
from dashboard.runtime.choice import Choice
from dashboard.runtime.context import Runtime, Visitor
from dashboard.runtime.datasets import add_dataset, get_catchment
from dashboard.runtime.storage import Storage, disk, leases
from dashboard.runtime.uploads import load_upload, save_upload
from modelling import InputError, ModelSettings
from modelling.methods.registry import ADDITIVE, METHODS
from tests.builders import small_simulation
from tests.dashboard.runtime.processes import until
from tests.runtimes import started_runtime

ROOM = 200_000_000


def started(folder):
    return started_runtime(small_simulation().catchment, ModelSettings(scale="log"), Storage.on_disk(folder, ROOM))


def assert_right(runtime, small_fit):
    """A slider move, and an upload's way there and back."""
    wanted = small_fit.with_df({"network": 4.0}).predict(reaches=["7"]).mean[0]
    with runtime.context():
        moved = Choice.usual(runtime.start.fingerprint).changed(df=(("network", 4.0),))
        np.testing.assert_allclose(place_series(moved, "reach", "7").mean, wanted, rtol=1e-9)
        assert load_upload(save_upload(b"file"), bytes) == b"file"


def files(folder, area="*"):
    return list(folder.glob(f"*/{area}/*"))


def overwrite(path, data):
    """With its expiry kept, or it would not be read at all."""
    was = path.stat()
    path.write_bytes(data)
    os.utime(path, (was.st_atime, was.st_mtime))


def test_a_restart_keeps_fits_and_uploads(tmp_path, small_fit, monkeypatch):
    first = started(tmp_path)
    with first.context(Visitor("ann")):
        token, dataset = save_upload("file"), add_dataset(small_simulation(1).catchment)
    monkeypatch.setitem(METHODS, ADDITIVE, replace(METHODS[ADDITIVE], fit=None))
    second = started(tmp_path)
    assert_right(second, small_fit)
    with second.context(Visitor("ann")):
        assert (load_upload(token, str), replace(get_catchment(dataset)).fingerprint) == ("file", dataset)


class Trap:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return os.mkdir, (self.path,)


@pytest.mark.parametrize("damage", ["emptied", "cut short", "one bit", "swapped", "forged", "secret", "deleted"])
def test_a_damaged_cache_gives_right_results(tmp_path, small_fit, damage):
    folder = tmp_path / "cache"
    running = started(folder)
    paths = files(folder)
    contents = [path.read_bytes() for path in paths]
    assert len(paths) > 2
    for path, data, other in zip(paths, contents, contents[1:] + contents[:1], strict=True):
        middle = len(data) // 2
        damaged = {
            "emptied": b"",
            "cut short": data[:middle],
            "one bit": data[:middle] + bytes([data[middle] ^ 1]) + data[middle + 1 :],
            "swapped": other,
            "forged": pickle.dumps(Trap(str(tmp_path / "sprung"))) + data[-32:],
        }
        overwrite(path, damaged.get(damage, data))
    if damage == "secret":
        next(folder.glob("*/secret")).write_bytes(b"")
    if damage == "deleted":
        shutil.rmtree(folder)
    assert_right(running, small_fit)
    assert running.storage.is_working()
    assert_right(started(folder), small_fit)
    assert not (tmp_path / "sprung").exists()


@pytest.mark.parametrize("fault", [errno.ENOSPC, errno.EROFS])
def test_a_full_or_read_only_disk_gives_right_results(tmp_path, small_fit, monkeypatch, caplog, fault):
    def refuse(*_, **__):
        raise OSError(fault, os.strerror(fault))

    running = started(tmp_path / "used")
    with monkeypatch.context() as patch:
        patch.setattr(os, "utime", refuse)  # the last step of a write, which permissions would not stop for root
        for runtime in (running, started(tmp_path / "new")):
            assert_right(runtime, small_fit)
            assert not runtime.storage.is_working()
    assert os.strerror(fault) in caplog.text
    assert not list(tmp_path.rglob(f"{disk.UNFINISHED}*"))
    assert running.storage.is_working()


def test_results_stay_within_their_room_and_leave_uploads_and_other_files_alone(tmp_path):
    (tmp_path / "saved.project").write_text("work")
    runtime = Runtime(storage=Storage.on_disk(tmp_path, 2_000_000))
    results, rng = runtime.storage.results, np.random.default_rng(0)
    with runtime.context():
        token = save_upload(bytes(500_000))
    results.set("in use", 1)
    for number in range(150):
        results.set(str(number), bytes(rng.integers(100_000)))
        assert results.get("in use") == 1
        assert sum(path.stat().st_size for path in files(tmp_path, "results")) <= 1_000_000
    results.set("too large for the disk", bytes(1_500_000))
    assert results.get("0") is None
    assert results.get("149") is not None
    assert len(results.get("too large for the disk")) == 1_500_000
    with runtime.context():
        assert (len(load_upload(token, bytes)), (tmp_path / "saved.project").read_text()) == (500_000, "work")


def test_uploads_push_out_their_owners_own_but_not_what_others_are_using(tmp_path):
    runtime = Runtime(storage=Storage.on_disk(tmp_path, 2_000_000))
    with runtime.context(Visitor("ann")):
        anns = save_upload(bytes(600_000))
    with runtime.context(Visitor("bob")):
        tokens = [save_upload(bytes(300_000)) for _ in range(3)]
        assert load_upload(tokens[-1], bytes)
        with pytest.raises(InputError, match="no room"):
            save_upload(bytes(600_000))
    with runtime.context(Visitor("ann")):
        assert load_upload(anns, bytes)
    for path in files(tmp_path, "uploads"):
        os.utime(path, (0, path.stat().st_mtime - 3700))
    with runtime.context(Visitor("bob")):
        assert load_upload(save_upload(bytes(600_000)), bytes)


def test_an_expired_upload_is_gone_and_the_next_server_deletes_it(tmp_path):
    with Runtime(storage=Storage.on_disk(tmp_path, ROOM)).context():
        token, (path,) = save_upload("file"), files(tmp_path)
        os.utime(path, (0, time.time() - 1))
        with pytest.raises(InputError, match="no longer holds"):
            load_upload(token, str)
    Storage.on_disk(tmp_path, ROOM)
    assert not path.exists()


@pytest.mark.skipif(os.name != "posix", reason="Windows has no modes")
def test_the_folder_is_private_and_an_open_one_is_not_used(tmp_path, caplog):
    with Runtime(storage=Storage.on_disk(tmp_path, ROOM)).context():
        save_upload("file")
    assert {path.stat().st_mode & 0o077 for path in tmp_path.rglob("*")} == {0}
    (tmp_path / disk.LAYOUT).chmod(0o777)
    assert not Storage.on_disk(tmp_path, ROOM).is_shared
    assert "open to other users" in caplog.text


@pytest.mark.parametrize(
    ("platform", "environment", "ending"),
    [
        ("linux", {}, ".cache/reachwise"),
        ("linux", {"XDG_CACHE_HOME": "/caches"}, "/caches/reachwise"),
        ("darwin", {}, "Library/Caches/reachwise"),
        ("win32", {"LOCALAPPDATA": "C:/Local"}, "C:/Local/reachwise"),
    ],
)
def test_each_system_has_its_usual_folder(monkeypatch, platform, environment, ending):
    monkeypatch.setattr(disk.sys, "platform", platform)
    assert disk.usual_folder(environment).as_posix().endswith(ending)


def test_a_lease_lasts_while_it_is_held_and_ends_if_its_holder_dies(tmp_path, monkeypatch):
    monkeypatch.setattr(leases, "LEASE_SECONDS", 0.8)
    one, other = (Storage.on_disk(tmp_path, ROOM).leases for _ in range(2))
    with one.holding(one.take("held")):
        abandoned = one.take("abandoned")
        until(lambda: other.take("abandoned"))
        one.release(abandoned)
        assert other.take("held") is other.take("abandoned") is None
    assert other.take("held")
