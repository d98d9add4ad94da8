"""Finds the tinsmith program, runs it, and passes on what it says."""
from __future__ import annotations

import os
import re
import selectors
import shlex
import shutil
import subprocess
from dataclasses import dataclass, field

from processing.core.ProcessingConfig import ProcessingConfig
from qgis.core import QgsProcessingException, QgsProcessingFeedback

from .catalogue import reword

SETTING = "TINSMITH_PROGRAM"
WHERE_TO_SET = "Settings > Options > Processing > Providers > tinsmith"
EXIT_BOUND = 3
POLL_SECONDS = 0.1
CLEAN_UP_SECONDS = 10

MESSAGE = re.compile(r"tinsmith: (?:(warning|error): )?(.*)")
PROGRESS = re.compile(r"([A-Za-z][A-Za-z -]*?)((?: \d+%)+)")


def find() -> str:
    chosen = ProcessingConfig.getSetting(SETTING)
    found = shutil.which(chosen or "tinsmith")
    if found:
        return found
    if chosen:
        raise QgsProcessingException(
            f"{chosen} is not a program that can be run. Correct or empty it in {WHERE_TO_SET}."
        )
    raise QgsProcessingException(
        "The tinsmith program is not on the PATH. Install its Debian package "
        "(sudo apt install ./tinsmith_*.deb), or build and install it from its source "
        "(cmake -S . -B build && cmake --build build && sudo cmake --install build). "
        f"If it is installed elsewhere, choose it in {WHERE_TO_SET}."
    )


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
            text = line.decode(errors="replace")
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


class BoundError(QgsProcessingException):
    """A bound cannot be met, or is broken."""


def check_cancel(feedback: QgsProcessingFeedback) -> None:
    if feedback.isCanceled():
        raise QgsProcessingException("Cancelled; nothing was written.")


def follow(process: subprocess.Popen[bytes], log: Log) -> str:
    """Returns standard output, once the program has ended or the user has cancelled."""
    assert process.stdout and process.stderr
    output = bytearray()
    with selectors.DefaultSelector() as pipes:
        pipes.register(process.stdout, selectors.EVENT_READ, output.extend)
        pipes.register(process.stderr, selectors.EVENT_READ, log.take)
        while pipes.get_map() and not log.feedback.isCanceled():
            for pipe, _ in pipes.select(POLL_SECONDS):
                data = os.read(pipe.fd, 65536)
                if data:
                    pipe.data(data)
                else:
                    pipes.unregister(pipe.fileobj)
        if not pipes.get_map():
            process.wait()
    return output.decode(errors="replace")


def stop(process: subprocess.Popen[bytes]) -> None:
    """SIGTERM lets the program remove what it has half written."""
    process.terminate()
    try:
        process.communicate(timeout=CLEAN_UP_SECONDS)
    except subprocess.TimeoutExpired:
        process.kill()


def run(command: list[str], feedback: QgsProcessingFeedback) -> None:
    feedback.pushCommandInfo(shlex.join(command))
    log = Log(feedback)
    try:
        process = subprocess.Popen(
            command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.PIPE
        )
    except (OSError, ValueError) as error:
        raise QgsProcessingException(f"{command[0]} cannot be started: {error}") from None
    with process:
        try:
            summary = follow(process, log)
        finally:
            if process.poll() is None:
                stop(process)
    for line in summary.splitlines():
        feedback.pushConsoleInfo(reword(line))
    code = process.returncode
    if code == 0:
        feedback.setProgress(100)
        return
    check_cancel(feedback)
    ending = f"was ended by signal {-code}" if code < 0 else f"ended with exit code {code}"
    failure = BoundError if code == EXIT_BOUND else QgsProcessingException
    raise failure("\n".join(log.errors) or f"{command[0]} {ending}.")
