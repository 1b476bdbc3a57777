"""Real processes, and a real Dask cluster on loopback. Each test ends only what it has started."""

import json
import os
import subprocess
import sys
import textwrap
import threading
import time

import psutil
import pytest

import clayfem
from clayfem.api.studies import sweep_case
from clayfem.core.threads import core_count
from clayfem.runs.cases import prepare_case
from clayfem.runs.study_run import perform
from clayfem.studies.runners import cluster as on_dask
from clayfem.studies.runners.job import job_of
from clayfem.studies.runners.tasks import Outcome, Task, WorkersLostError
from clayfem.studies.runners.workers import Workers
from clayfem.studies.sweep.journal import read_journal
from loopback import loopback_cluster

YOUNG = "material.clay.young"
SWEEP = {"sweep": {"parameters": {YOUNG: {"min": 700, "max": 1400, "count": 8}}}}
SETTLEMENT = "fill.settlement_m"


@pytest.mark.skipif(core_count() < 2, reason="one core takes no worker processes")
def test_a_script_without_a_guard_survives_a_run_that_kills_its_worker(column, tmp_path):
    script = """
        import json, os, sys
        from typing import Annotated
        import numpy as np
        import clayfem

        class Fatal(clayfem.OwnLaw):
            name = "fatal"
            young: Annotated[float, clayfem.measured_in("kPa")]

            def respond(self, stress, state, strain, duration):
                if self.young == 800:
                    os._exit(1)
                assert os.getpid() == parent or os.environ["CLAYFEM_THREADS"] == "1"
                stiffness = self.young * np.diag([1, 1, 1, 0.5])
                return stress + strain @ stiffness, stiffness, state

        parent = os.getpid()
        print("started")
        table = clayfem.sweep(json.loads(sys.argv[1]), workers=2).table
        print(json.dumps([table[name].tolist() for name in ("status", "fill.settlement_m")]))
    """
    (tmp_path / "script.py").write_text(textwrap.dedent(script), encoding="utf-8")
    column["material"]["clay"] = {
        "model": "fatal",
        "young": 1,
        "unit_weight": 18,
        "permeability": 1e-7,
    }
    column["layer"][0]["k0"] = 0.5
    column["sweep"] = {"parameters": {YOUNG: ["0.5 MPa", 800, 1000]}}
    arguments = [sys.executable, "script.py", json.dumps(column)]
    ended = subprocess.run(arguments, cwd=tmp_path, capture_output=True, text=True, timeout=300)
    assert ended.returncode == 0, ended.stderr
    started, printed = ended.stdout.splitlines()
    statuses, settlements = json.loads(printed)
    assert started == "started"
    assert statuses == ["completed", "lost", "completed"]
    assert settlements[::2] == pytest.approx([0.2, 0.1], rel=1e-3)


def test_a_cluster_may_lose_a_worker_and_even_its_scheduler(column, tmp_path):
    pytest.importorskip("distributed")
    alone = clayfem.sweep(column | SWEEP, workers=1).table[SETTLEMENT].tolist()

    def sweep_and_kill(process, output, count):
        def kill(share, label):
            if share > 0 and process.poll() is None:
                process.kill()
                process.wait()

        case = prepare_case(column | SWEEP, {f"sweep.parameters.{YOUNG}.count": count})
        return sweep_case(case, output, Workers(scheduler=cluster.address), kill)[0]

    with loopback_cluster(2) as cluster:
        assert sweep_and_kill(cluster.workers[0], None, 8).table[SETTLEMENT].tolist() == alone
        assert cluster.workers[0].poll() is not None
        stopped = sweep_and_kill(cluster.scheduler, tmp_path, 200).summary
    assert "the connection to the scheduler was lost" in stopped["reason"]
    assert 0 < len(read_journal(tmp_path)) == stopped["completed_runs"] < 200


def test_a_job_carries_its_files(column, tmp_path):
    table = tmp_path / "loads.csv"
    table.write_text("time (s),pressure (kPa)\n0,0\n1e5,50\n", encoding="utf-8")
    column["stage"] = [{"loads": {"fill": {"file": str(table)}}, "duration": 3e7}]
    job = job_of(prepare_case(column), [SETTLEMENT])
    table.unlink()
    assert perform(job, Task({})).curves.columns[SETTLEMENT][-1] == pytest.approx(0.05, rel=2e-3)


def test_no_more_workers_start_than_there_are_cores(column, monkeypatch):
    monkeypatch.setattr("clayfem.core.threads.core_count", lambda: 1)
    before, children = os.environ.get("CLAYFEM_THREADS"), psutil.Process().children()
    seen = []

    def look(share, label):
        seen.append((os.environ["CLAYFEM_THREADS"], psutil.Process().children()))

    sweep_case(
        prepare_case(column | {"sweep": {"parameters": {YOUNG: [8, 9]}}}), None, Workers(8), look
    )
    assert seen == [("1", children)] * 3
    assert os.environ.get("CLAYFEM_THREADS") == before


@pytest.mark.parametrize(
    ("choice", "message"),
    [({"workers": 0}, "1 or more"), ({"scheduler": "nonsense://127.0.0.1"}, "no Dask scheduler")],
)
def test_a_bad_choice_of_workers_is_refused(column, tmp_path, choice, message):
    with pytest.raises(clayfem.InputError, match=message):
        clayfem.sweep(column | SWEEP, tmp_path / "out", **choice)
    assert not (tmp_path / "out").exists()


def test_a_run_that_kills_dask_workers_is_lost_alone_and_an_empty_cluster_is_left(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(on_dask, "_ROLL_CALL_S", 0.05)
    monkeypatch.setenv("DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES", "0")

    def perform(task):
        if task.settings["is_fatal"]:
            time.sleep(0.5)  # while the next run queues behind it
            os._exit(1)
        return Outcome(None)

    tasks = [Task({"is_fatal": index == 1}) for index in range(4)]
    with loopback_cluster(1) as own, on_dask.cluster_runner(perform, own.address) as runner:
        replacing = threading.Thread(target=lambda: (own.workers[0].wait(), own.add_worker()))
        replacing.start()
        ended = {index: outcome.status for index, outcome in runner(tasks)}
        replacing.join()
        assert ended == {0: "completed", 1: "lost", 2: "completed", 3: "completed"}
        own.workers[-1].kill()
        own.workers[-1].wait()
        monkeypatch.setattr(on_dask, "FIRST_WORKER_S", 0.3)
        with pytest.raises(WorkersLostError, match="no worker is left"):
            list(runner(tasks[:1]))
