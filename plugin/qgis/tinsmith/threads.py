"""Layers belong to one thread, and an algorithm runs in another."""
from __future__ import annotations

from concurrent.futures import Future
from typing import Any, Callable, TypeVar

from qgis.PyQt.QtCore import QCoreApplication, QObject, Qt, QThread, pyqtSignal, pyqtSlot

Result = TypeVar("Result")


class Courier(QObject):
    sent = pyqtSignal(object, object)

    def __init__(self) -> None:
        super().__init__()
        self.sent.connect(self.deliver, Qt.ConnectionType.QueuedConnection)

    @pyqtSlot(object, object)
    def deliver(self, action: Callable[[], Any], outcome: Future[Any]) -> None:
        try:
            outcome.set_result(action())
        except Exception as error:
            outcome.set_exception(error)


COURIER = Courier()  # plugins are imported in the main thread


def in_thread_of(owner: QObject, action: Callable[[], Result]) -> Result:
    """Waits for the result. A script's main thread that runs no event loop would never answer,
    but neither does it draw or edit."""
    main = QCoreApplication.instance().thread()
    if QThread.currentThread() == main or owner.thread() != main or main.loopLevel() == 0:
        return action()
    outcome: Future[Result] = Future()
    COURIER.sent.emit(action, outcome)
    return outcome.result()
