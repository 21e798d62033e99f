"""The Python end of docs/reference/pipe.md: it runs the user's functions for the program's jobs."""

from __future__ import annotations

import contextlib
import json
import queue
import threading
from collections.abc import Callable
from typing import IO

from ._protocols import Stages
from ._stage import Aborted, Message, carry_out


class _Ended(BaseException):
    """Unwinds a function whose program has ended."""


class Server:
    """Gives each job a thread, so that the program's work on several trials can overlap."""

    def __init__(self, stages: Stages) -> None:
        self.error: BaseException | None = None  #: the first that a function raised
        self._stages = stages
        self._jobs: dict[int, _Job] = {}
        self._writing = threading.Lock()

    def serve(self, lines: IO[bytes], calls: IO[bytes]) -> None:
        """Hands each line to its job, until the dialogue ends."""
        def send(call: Message) -> None:
            line = json.dumps(call).encode() + b"\n"
            with self._writing, contextlib.suppress(OSError, ValueError):  # the program is ending, and says why
                calls.write(line)
                calls.flush()

        try:
            for line in lines:
                message = json.loads(line) if line.endswith(b"\n") else {"op": "end"}
                if message.get("op") == "end":
                    return
                if message.get("op") == "start":
                    job = self._jobs[message["job"]] = _Job(message, send, self._run)
                    job.thread.start()
                else:
                    self._jobs[message["job"]].replies.put(message)
        except Exception as error:  # such as a thread that cannot start
            self.error = self.error or error
            with contextlib.suppress(OSError):
                calls.close()  # which stops the program
        finally:
            for job in list(self._jobs.values()):
                job.end()

    def _run(self, job: _Job) -> None:
        with contextlib.suppress(_Ended):
            if last := self._work(job):
                with contextlib.suppress(Aborted, ValueError):  # which is the reply
                    job.ask(last)
            del self._jobs[job.start["job"]]

    def _work(self, job: _Job) -> Message | None:
        """Runs the job's function, and returns the call that says how it failed, if it did."""
        try:
            if job.start["name"] not in self._stages:
                raise ValueError(f"the stage {job.start['name']} is given by its name: give the function itself")
            carry_out(self._stages[job.start["name"]], job.start, job.ask)
        except _Ended:
            raise
        except Aborted:
            return {"op": "abort"}
        except BaseException as error:
            self.error = self.error or error
            return {"op": "fail", "text": type(error).__name__}
        return None


class _Job:
    """One run of a function."""

    def __init__(self, start: Message, send: Callable[[Message], None], run: Callable[[_Job], None]) -> None:
        self.start, self._send = start, send
        self.thread = threading.Thread(target=run, args=(self,), daemon=True)
        self.replies: queue.SimpleQueue[Message | None] = queue.SimpleQueue()
        self._over: BaseException | None = None  # what any further call raises
        self._asking = threading.Lock()  # the function may have threads of its own

    def ask(self, call: Message) -> Message:
        """Makes a call, and waits for its reply."""
        with self._asking:
            if self._over is None:
                self._send({"job": self.start["job"], **call})
                if (reply := self.replies.get()) is None:
                    self._over = _Ended()
                elif "error" in reply:
                    said = ("lab." + reply["error"]).replace("lab.done:", "the returned survivors:")
                    self._over = Aborted(said) if reply.get("aborted") else ValueError(said)
                else:
                    self._over = ValueError("this lab's trial is over") if call["op"] == "done" else None
                    return reply
            raise self._over

    def end(self) -> None:
        """Unwinds the function, also if it is in a loop that never calls the lab."""
        self.replies.put(None)
        if self.thread.is_alive():
            self.thread.join(0.05)
        if self.thread.is_alive() and self.thread.ident is not None:
            import ctypes

            with contextlib.suppress(AttributeError):  # only CPython can do this
                ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(self.thread.ident), ctypes.py_object(_Ended))
