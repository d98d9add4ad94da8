"""Runs the tinsmith program, and passes on what it says."""
from __future__ import annotations

import os
import queue
import re
import shlex
import subprocess  # nosec B404
import sys
import threading
from dataclasses import dataclass, field
from typing import IO, Callable

from qgis.core import QgsProcessingException, QgsProcessingFeedback

from .catalogue import reword
from .locate import Program

EXIT_BOUND = 3
POLL_SECONDS = 0.1
CLEAN_UP_SECONDS = 10
WATCHED = {"TINSMITH_WATCH_STDIN": "1"}  # see stop()

MESSAGE = re.compile(r"tinsmith: (?:(warning|error): )?(.*)")
PROGRESS = re.compile(r"([A-Za-z][A-Za-z -]*?)((?: \d+%)+)")


@dataclass
class Log:
    """Standard error has whole lines of messages, and for each stage a line that grows."""

    feedback: QgsProcessingFeedback
    errors: list[str] = field(default_factory=list)
    stage: str = ""
    steps_shown: int = 0
    unfinished: bytes = b""

    def take(self, data: bytes) -> None:
        *lines, self.unfinished = (self.unfinished + data).split(b"\n")
        for line in lines:
            text = line.decode(errors="replace").rstrip("\r")
            if not self.show_progress(text):
                self.show_message(text)
            self.steps_shown = 0
        self.show_progress(self.unfinished.decode(errors="replace"))

    def show_progress(self, text: str) -> bool:
        progress = PROGRESS.fullmatch(text)
        if not progress:
            return False
        if progress[1] != self.stage:
            self.stage = progress[1]
            self.feedback.setProgressText(self.stage[0].upper() + self.stage[1:])
        steps = progress[2].replace("%", "").split()
        for percent in steps[self.steps_shown:]:
            self.feedback.setProgress(int(percent))
        self.steps_shown = len(steps)
        return True

    def show_message(self, text: str) -> None:
        message = MESSAGE.fullmatch(text)
        if not message:
            self.feedback.pushConsoleInfo(text)
        elif message[1] == "error":
            self.errors.append(reword(message[2]))
        elif message[1] == "warning":
            self.feedback.pushWarning(reword(message[2]))
        else:
            self.feedback.pushInfo(reword(message[2]))


@dataclass
class Outcome:
    code: int
    output: str
    error: str


def check_cancel(feedback: QgsProcessingFeedback) -> None:
    if feedback.isCanceled():
        raise QgsProcessingException("Cancelled before the output was written.")


def follow(process: subprocess.Popen[bytes], log: Log, feedback: QgsProcessingFeedback) -> str:
    """Returns standard output, once the program has ended or the user has cancelled. Windows
    cannot wait on pipes, so each has a thread."""
    pieces: queue.SimpleQueue[tuple[Callable[[bytes], None], bytes]] = queue.SimpleQueue()

    def drain(pipe: IO[bytes], take: Callable[[bytes], None]) -> None:
        with pipe:
            while data := os.read(pipe.fileno(), 65536):
                pieces.put((take, data))
        pieces.put((take, b""))

    output = bytearray()
    pipes = [(process.stdout, output.extend), (process.stderr, log.take)]
    for pipe in pipes:
        threading.Thread(target=drain, args=pipe, daemon=True).start()
    still_open = len(pipes)
    while still_open and not feedback.isCanceled():
        try:
            take, data = pieces.get(timeout=POLL_SECONDS)
        except queue.Empty:
            continue
        take(data)
        still_open -= not data
    if not still_open:
        process.wait()
    return output.decode(errors="replace")


def stop(process: subprocess.Popen[bytes]) -> None:
    """At the end of its input the program removes what it has half written. Unlike a signal, that
    works on Windows too, and when QGIS crashes."""
    if process.stdin:
        process.stdin.close()
    try:
        process.wait(CLEAN_UP_SECONDS)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()


def run(
    program: Program, arguments: list[str], feedback: QgsProcessingFeedback, is_silent: bool = False
) -> Outcome:
    """Raises, unless the program succeeds or finds a bound broken."""
    check_cancel(feedback)
    command = program.command(arguments, **WATCHED)
    log = Log(QgsProcessingFeedback(False) if is_silent else feedback)
    join = subprocess.list2cmdline if sys.platform == "win32" else shlex.join
    log.feedback.pushCommandInfo(join(command))
    pipe = subprocess.PIPE
    try:
        process = subprocess.Popen(  # nosec B603
            command, stdin=pipe, stdout=pipe, stderr=pipe, **program.start_options(**WATCHED)
        )
    except (OSError, ValueError) as error:
        raise QgsProcessingException(f"{program.path} cannot be started: {error}") from None
    try:
        output = follow(process, log, feedback)
    finally:
        stop(process)
    for line in [] if "--json" in arguments else output.splitlines():
        log.feedback.pushConsoleInfo(reword(line))
    code = process.returncode
    if code == 0:
        log.feedback.setProgress(100)
        return Outcome(code, output, "")
    check_cancel(feedback)
    ending = f"was ended by signal {-code}" if code < 0 else f"ended with exit code {code}"
    message = "\n".join(log.errors) or f"{program.path} {ending}."
    if code != EXIT_BOUND:
        raise QgsProcessingException(message)
    return Outcome(code, output, message)
