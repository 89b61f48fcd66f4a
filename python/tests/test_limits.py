"""The interpreter outlives whatever a call runs into."""

import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import dpcount

ENDLESS = "dpcount.generate(400, 2.5)"
PATIENCE = 120


@pytest.fixture(scope="module")
def endless():
    return eval(ENDLESS)


def start(script):
    command = [sys.executable, "-c", f"import dpcount\n{script}"]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def output(process):
    with process:
        try:
            out, errors = process.communicate(timeout=PATIENCE)
        finally:
            process.kill()
    assert (process.returncode, errors) == (0, "")
    return out.split()


def test_time_runs_out(endless):
    for call in dpcount.count, dpcount.compile, dpcount.decision_dnnf:
        with pytest.raises(dpcount.TimeLimitError):
            call(endless, timeout=0.1)
    with pytest.raises(TimeoutError):
        dpcount.Program("n(0). n(Y) :- n(X), Y is X + 1. query(n(_)).").infer(timeout=0.1)


def test_memory_runs_out(endless):
    with pytest.raises(dpcount.MemoryLimitError):
        dpcount.count(endless, engine="add", simplify=False, memory="1M")
    with pytest.raises(MemoryError):
        dpcount.count(dpcount.Problem([[1]]), sample=10**15, memory=2**62)


def test_other_threads_run_meanwhile_and_can_cancel(endless):
    cancel, under_way, problem = threading.Event(), threading.Event(), endless.copy()

    def watch(progress):
        if progress.stage:
            under_way.set()

    with ThreadPoolExecutor() as pool:
        future = pool.submit(
            dpcount.count, problem, cancel=cancel, progress=watch, timeout=PATIENCE
        )
        assert under_way.wait(PATIENCE)
        problem.add_clause([])
        assert dpcount.count(problem).count == 0
        cancel.set()
        assert isinstance(future.exception(), dpcount.CancelledError)


def test_an_exception_in_the_callback_ends_the_call(endless):
    with pytest.raises(ZeroDivisionError):
        dpcount.count(endless, progress=lambda progress: 1 / (not progress.stage))


@pytest.mark.skipif(sys.platform != "linux", reason="it lists the threads in /proc")
def test_ctrl_c_stops_the_work_and_leaves_the_interpreter():
    process = start(f"""
import os, signal, time
signal.signal(signal.SIGINT, signal.default_int_handler)
problem, said = {ENDLESS}, []
threads = len(os.listdir("/proc/self/task"))
def say(progress):
    if progress.stage and not said:
        said.append(True)
        print("started", flush=True)
try:
    dpcount.count(problem, progress=say)
except KeyboardInterrupt:
    while len(os.listdir("/proc/self/task")) > threads:
        time.sleep(0.01)
    print(dpcount.count(dpcount.Problem([[1, 2]])).count)
""")
    assert process.stdout.readline() == "started\n"
    process.send_signal(signal.SIGINT)
    assert output(process) == ["3"]


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the limit")
def test_a_refused_allocation_is_an_exception():
    process = start("""
import resource
pages = int(open("/proc/self/statm").read().split()[0])
resource.setrlimit(resource.RLIMIT_AS, (pages * resource.getpagesize() + 2**28, -1))
try:
    dpcount.generate(1000, 30_000)
except dpcount.MemoryLimitError:
    print("refused")
print(dpcount.count(dpcount.Problem([[1, 2]]), threads=1).count)
""")
    assert output(process) == ["refused", "3"]


@pytest.mark.skipif(sys.platform != "linux", reason="it forks")
def test_a_forked_process_can_count():
    process = start("""
import multiprocessing, warnings
warnings.simplefilter("ignore", DeprecationWarning)
def count(seed):
    return dpcount.count(dpcount.generate(30, 2, seed=seed), exact=True).count
expected = [count(1), count(2)]
with multiprocessing.get_context("fork").Pool(2) as pool:
    print(pool.map(count, [1, 2]) == expected)
""")
    assert output(process) == ["True"]


def test_nothing_is_printed():
    process = start("""
import io
problem = dpcount.read(io.StringIO("1 0\\n-1 0\\n"), lenient=True)
assert problem.warnings and dpcount.count(problem, marginals=True).warnings
""")
    assert output(process) == []
