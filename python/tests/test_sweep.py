# SPDX-License-Identifier: GPL-3.0-or-later
"""Sweeps: where a point ends, and that the counts do not depend on how the work was done."""

import contextlib
import json
import random
import signal
import socket
import subprocess
import sys
import threading
import time

import numpy as np
import pytest
from gnuradio import gr
from gnuradio.uwbstc import Link, SweepResult, compare, flowgraph_simulator, sweep
from gnuradio.uwbstc._sweeps import counting_plan, runner
from gnuradio.uwbstc.measured import ResponseSet

LINK = Link(positions=2, window=1e-9, receiver="pair", burst=16)
ARGS = "ser --positions 2 --window 1ns --receiver pair --burst 16"


def counts(result):
    return result.bursts.tolist(), result.symbol_errors.tolist()


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


@contextlib.contextmanager
def python(*arguments):
    with subprocess.Popen([sys.executable, *map(str, arguments)], text=True,
                          stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) as process:
        try:
            yield process
        finally:
            process.kill()


def test_symbols_are_rounded_up_to_whole_bursts():
    result = sweep(Link("real-golden", burst=3), [0, np.inf], symbols=10001)
    assert result.symbols.tolist() == [10008, 10008]
    assert result.bursts.tolist() == [834, 834]
    assert result.upper_limit.tolist() == [False, True]


def test_a_point_ends_at_the_errors_or_at_the_cap():
    result = sweep(Link(window=1e-9, channel="awgn"), [6, 40], errors=50, symbols=64000)
    assert result.independent_errors[0] >= 50 and result.symbols[0] < 64000
    assert (result.symbols[1], result.symbol_errors[1]) == (64000, 0)
    assert result.ser_high[1] > 0


def test_a_clean_point_ends_without_being_told_to(monkeypatch):
    monkeypatch.setitem(counting_plan.DEFAULT_MAX_SYMBOLS, "fast", 3200)
    assert sweep(Link(), np.inf).symbols.tolist() == [3200]


def test_the_bit_error_rate_of_orthogonal_symbols():
    # A wrong symbol is any of the other three alike, which has 2/3 of its bits wrong.
    result = sweep(Link("stomp", alphabet=4, tx=1, channel="awgn"), 0, symbols=50000)
    assert result.ber / result.ser == pytest.approx(2 / 3, abs=0.01)


@pytest.mark.parametrize("engine, errors", [("fast", 300), ("flowgraph", 20)])
def test_counts_depend_on_the_seed_and_not_on_the_jobs(engine, errors):
    one, three, other = (sweep(LINK, [15, 22], errors=errors, engine=engine, jobs=jobs, seed=seed)
                         for jobs, seed in [(1, 5), (3, 5), (3, 6)])
    assert one == three
    assert counts(one) != counts(other)


def test_counts_do_not_depend_on_the_other_points_and_links():
    alone = sweep(LINK, 22)
    among = compare([LINK.replace(rx=2), LINK, LINK], [15, 22])
    assert among[1].points[1] == among[2].points[1] == alone.points[0]


def test_answers_count_in_order_however_they_arrive():
    batches = counting_plan.CountingPlan(LINK, "fast", 0, 300, None)
    simulator, point = batches.make_simulator(), runner.RunningPoint(batches, 22.0)
    while not point.finished:
        tasks = [point.next_task(workers=4, seconds=0.02) for _ in range(8)]
        for task in random.Random(point.issued).sample(tasks, len(tasks)):
            point.receive(task, [batches.run_batch(simulator, 22.0, i) for i in task.batches], 0.01)
    assert point.tally.squared_errors == sweep(LINK, 22, errors=300).points[0]["squared_errors"]


@pytest.mark.parametrize("name, value", [
    ("errors", 0), ("symbols", -1), ("symbols", np.inf), ("seed", -1), ("seed", 0.5),
    ("jobs", 0), ("jobs", 10**6), ("engine", "slow"), ("scheduler", ""), ("scheduler", "://"),
    ("scheduler", "bogus://127.0.0.1:1"), ("scheduler", "127.0.0.1:99999")])
def test_bad_options_are_named(name, value):
    with pytest.raises(ValueError, match=name):
        sweep(LINK, 10, **{name: value})


def interrupt_after(monkeypatch, answers):
    receive, left = runner.RunningPoint.receive, iter(range(answers))

    def interrupting(*arguments):
        if next(left, None) is None:
            monkeypatch.setattr(runner.RunningPoint, "receive", receive)
            raise KeyboardInterrupt
        receive(*arguments)
    monkeypatch.setattr(runner.RunningPoint, "receive", interrupting)


@pytest.mark.parametrize("name", ["result.json", "result.csv", None])
def test_an_interrupted_sweep_resumes_and_repeats_nothing(name, tmp_path, private_cache,
                                                          monkeypatch):
    options = {"errors": 500, "jobs": 1, "out": name and tmp_path / name}
    unbroken = sweep(LINK, [22, 24], errors=500)
    interrupt_after(monkeypatch, 3)
    with pytest.raises(KeyboardInterrupt):
        sweep(LINK, [22, 24], **options)
    saved = SweepResult.load(options["out"] or next(private_cache.iterdir()))
    assert saved.bursts.all() and not saved.complete

    run_batch, indices = counting_plan.CountingPlan.run_batch, []
    monkeypatch.setattr(counting_plan.CountingPlan, "run_batch",
                        lambda *arguments: indices.append(arguments[-1]) or run_batch(*arguments))
    assert sweep(LINK, [22, 24], **options) == unbroken
    assert min(indices) > 0
    assert not list(private_cache.glob("*"))


@pytest.mark.parametrize("engine, symbols", [("fast", 300000), ("flowgraph", 8000)])
def test_ctrl_c_and_kill_leave_a_sweep_that_ends_with_the_same_counts(engine, symbols, tmp_path,
                                                                      monkeypatch):
    # Short batches, saved after every answer, spare this test the wait for a checkpoint.
    monkeypatch.setitem(counting_plan._BATCH_SECONDS, engine, 0.01)
    script = ("from gnuradio.uwbstc import cli; import sys, signal;"
              "signal.signal(signal.SIGINT, signal.default_int_handler);"
              "from gnuradio.uwbstc._sweeps import checkpoint, counting_plan, workers;"
              f"counting_plan._BATCH_SECONDS['{engine}'] = 0.01;"
              "checkpoint._SAVE_SECONDS = workers.Threads.task_seconds = 0; sys.exit(cli.main())")
    path, bursts = tmp_path / "result.json", 0
    command = [*ARGS.split(), "--ebn0=22", f"--symbols={symbols}", f"--engine={engine}",
               "--jobs=1", "--out", path]
    for stop, status in [(signal.SIGINT, 130), (signal.SIGKILL, -signal.SIGKILL)]:
        with python("-c", script, *command) as process:
            wait_for(lambda: path.exists() and SweepResult.load(path).bursts[0] > bursts)
            process.send_signal(stop)
            assert "Traceback" not in process.communicate()[1]
            assert process.returncode == status
        bursts = SweepResult.load(path).bursts[0]
    assert not SweepResult.load(path).complete
    options = {"symbols": symbols, "engine": engine}
    assert sweep(LINK, 22, **options, out=path) == sweep(LINK, 22, **options)


def test_ctrl_c_reaches_the_caller_of_the_flowgraph_engine(monkeypatch):
    wait = gr.top_block.wait

    def interrupted(graph):
        threading.Timer(0.05, signal.raise_signal, [signal.SIGINT]).start()
        wait(graph)
    monkeypatch.setattr(gr.top_block, "wait", interrupted)
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            flowgraph_simulator(Link(frames=100).make_setup()).run(10, 1000, 0)
    finally:
        signal.signal(signal.SIGINT, handler)


@pytest.mark.filterwarnings("ignore::DeprecationWarning:tornado")
def test_a_cluster_runs_the_users_parts_and_reports_their_errors(tmp_path):
    LocalCluster = pytest.importorskip("distributed").LocalCluster
    from test_own_codes import TWINS
    from test_own_receivers import numpy_pair

    def broken(batch):
        open(tmp_path / "absent")

    link = Link(TWINS["unitary"][0], receiver=numpy_pair, channel=lambda random: ([0], [1]))
    with LocalCluster(n_workers=1, processes=False, protocol="tcp", host="127.0.0.1",
                      scheduler_port=0, dashboard_address="127.0.0.1:0",
                      scheduler_kwargs={"dashboard": False}, local_directory=tmp_path) as cluster:
        remote = {"scheduler": cluster.scheduler_address, "symbols": 640}
        assert sweep(link, 8, **remote) == sweep(link, 8, symbols=640)
        with pytest.raises(FileNotFoundError, match="absent"):
            sweep(Link(receiver=broken), 8, **remote)


def test_a_cluster_that_loses_a_worker_gives_the_same_counts(tmp_path):
    from concurrent.futures import ThreadPoolExecutor

    pytest.importorskip("distributed")
    from distributed import Client, LocalCluster

    # The workers get these responses from the link alone.
    link = LINK.replace(channel=ResponseSet(np.random.default_rng(1).normal(size=(9, 30)), 20e9))
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with contextlib.ExitStack() as stack:
        cluster = stack.enter_context(LocalCluster(
            n_workers=0, scheduler_port=0, scheduler_kwargs={"dashboard": False},
            local_directory=tmp_path, **loopback))
        address = cluster.scheduler_address
        workers = {name: stack.enter_context(python(
            "-m", "distributed.cli.dask_worker", address, "--name", name, "--nthreads=1",
            "--no-nanny", "--no-dashboard", f"--local-directory={tmp_path}",
            *(f"--{key.replace('_', '-')}={value}" for key, value in loopback.items())))
            for name in ("first", "second")}
        client = stack.enter_context(Client(address, set_as_default=False))
        client.wait_for_workers(2, timeout=120)

        def victim_is_busy():
            return any(worker.name == "first" and worker.processing and len(worker.has_what) > 0
                       for worker in list(cluster.scheduler.workers.values()))

        running = stack.enter_context(ThreadPoolExecutor()).submit(
            sweep, link, [8, 10], symbols=300000, scheduler=address)
        wait_for(lambda: victim_is_busy() or running.done())
        assert not running.done()
        workers["first"].kill()
        assert running.result(timeout=120) == sweep(link, [8, 10], symbols=300000)


def test_a_scheduler_that_dies_ends_the_sweep_with_a_message(tmp_path):
    pytest.importorskip("distributed")
    contact, path = tmp_path / "scheduler.json", tmp_path / "result.json"
    with python("-m", "distributed.cli.dask_scheduler", "--host=127.0.0.1", "--port=0",
                "--no-dashboard", "--dashboard-address=127.0.0.1:0",
                f"--scheduler-file={contact}") as scheduler:
        wait_for(lambda: contact.exists() and contact.read_text().rstrip().endswith("}"))
        address = json.loads(contact.read_text())["address"]
        with python("-m", "gnuradio.uwbstc", "ser", "--scheduler", address, "--out", path) as ser:
            assert "no workers" in ser.stderr.readline()
            scheduler.kill()
            assert ser.wait(timeout=120) == 1
            message = ser.stderr.read()
    assert address in message and "Traceback" not in message
    assert not SweepResult.load(path).complete


@pytest.mark.filterwarnings("ignore::DeprecationWarning:tornado")
def test_a_scheduler_that_does_not_answer_is_named(cli, monkeypatch):
    monkeypatch.setattr("gnuradio.uwbstc._sweeps.workers._CONNECT_SECONDS", 0.2)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        outcome = cli("ser --scheduler", address)
    assert outcome.status == 1 and address in outcome.err


def test_a_worker_of_another_build_is_refused():
    batches = counting_plan.CountingPlan(LINK, "fast", 0, 10, None)
    batches.settings["instruction_set"] = "another"
    with pytest.raises(RuntimeError, match="instruction set .* another"):
        batches.make_simulator()
