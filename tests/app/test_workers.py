"""A job ends when it is cancelled, and a lost worker is replaced."""

import threading

import pytest
from served import WALL

from rocklode.app import workers
from rocklode.app.files.folder import Folder

pytestmark = pytest.mark.slow
LONG = WALL + "[analysis]\ntolerance = 0.001\nbounds = true\n"


@pytest.fixture(scope="module")
def pool(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(workers, "MOST_WORKERS", 1)
        pool = workers.Workers(Folder(tmp_path_factory.mktemp("work").resolve()))
        yield pool
        pool.close()


def analyse(pool, text, at_model=lambda cancelled: None, **arguments):
    news, cancelled = [], threading.Event()

    def tell(item):
        news.append(item)
        if item["kind"] == "model":
            at_model(cancelled)

    pool.run("analyse", {"name": "a.toml", "text": text, **arguments}, tell, cancelled)
    return news


def test_a_cancelled_job_stops_at_its_next_mesh_and_its_worker_goes_on(pool, monkeypatch):
    monkeypatch.setattr(workers, "GRACE", 300)
    news = analyse(pool, LONG, threading.Event.set)
    (worker,) = pool.all
    assert not {"answer", "error"} & {item["kind"] for item in news}
    assert analyse(pool, WALL, steps=["rough"])[-1]["kind"] == "rough" and pool.all == {worker}


def test_a_job_that_will_not_stop_loses_its_process(pool, monkeypatch):
    analyse(pool, WALL, steps=[])
    (worker,) = pool.all
    monkeypatch.setattr(workers, "GRACE", 0)
    send = worker.pipe.send  # it must not hear of the stop, or a quick mesh would let it obey
    monkeypatch.setattr(worker.pipe, "send", lambda message: message == workers.STOP or send(message))
    analyse(pool, LONG, threading.Event.set, steps=["full"])
    assert not worker.process.is_alive()


def test_a_lost_process_is_an_error_and_no_answer(pool):
    news = analyse(pool, LONG, lambda _: next(iter(pool.all)).process.kill())
    assert (news[-1]["kind"], news[-1]["status"]) == ("error", "no answer")
