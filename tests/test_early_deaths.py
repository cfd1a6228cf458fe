"""On Windows a worker that dies before it has taken its end of the pipe leaves that end open."""

import multiprocessing.connection
import threading

import pytest

from rocklode import NoAnswer
from rocklode.app import workers
from rocklode.app.files.folder import Folder
from rocklode.studies.running import processes


@pytest.fixture(autouse=True)
def workers_die_with_their_pipes_open(monkeypatch):
    pipes, make = [], multiprocessing.connection.Pipe

    def pipe(duplex):
        pipes.append(make(duplex))
        return pipes[-1][0], make(duplex)[1]

    monkeypatch.setattr(multiprocessing.connection, "Pipe", pipe)
    monkeypatch.setattr(processes, "_serve", print)
    monkeypatch.setattr(workers, "work", print)
    alarm = threading.Timer(30, lambda: [far_end.close() for _, far_end in pipes])
    alarm.start()
    yield
    has_rung = alarm.finished.is_set()
    alarm.cancel()
    assert not has_rung


def test_a_study_does_not_wait_for_them(tmp_path, monkeypatch):
    monkeypatch.setattr(processes, "ATTEMPTS", 1)
    with pytest.raises(NoAnswer, match="died as they started"):
        next(processes.Pool(tmp_path, 1).run({"slope": {}}))


def test_the_page_does_not_wait_for_them(tmp_path):
    pool, news = workers.Workers(Folder(tmp_path)), []
    pool.run("analyse", {}, news.append, threading.Event())
    pool.close()
    assert news[-1]["message"] == workers.LOST
