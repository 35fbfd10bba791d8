"""`verifier_node`: crops in, masks out. It may serve several trackers, from any host."""

from __future__ import annotations

import math
import os
import threading
import time
from dataclasses import dataclass

from diagnostic_msgs.msg import DiagnosticArray

from csrdcf_ros.core.config import DEFAULT_MODEL
from csrdcf_ros.core.settings import Settings, setting
from csrdcf_ros.core.verification import Answer, Kind
from csrdcf_ros.msg import VerifierAnswer, VerifierQuestion
from csrdcf_ros.robot.tracking.health import Throttle
from csrdcf_ros.ros.conversions.verification import ANSWERS, QUESTIONS, from_question, to_answer
from csrdcf_ros.ros.diagnostics.tracker_status import OK, status, status_array
from csrdcf_ros.ros.runtime import parameters
from csrdcf_ros.ros.runtime.process import run, steady_timer
from csrdcf_ros.ros.transport.qos import publisher
from csrdcf_ros.verifier.network import Network
from csrdcf_ros.verifier.question_queue import MAX_WAITING, QuestionQueue
from csrdcf_ros.verifier.segmenter import Segmenter
from csrdcf_ros.verifier.store import find_graphs

_NICENESS = 5  # with too few cores, the tracker and the controllers go first


@dataclass(frozen=True)
class VerifierSettings(Settings):
    verifier_model: str = setting(DEFAULT_MODEL, "The model, by its Hugging Face name or a folder.")
    verifier_threads: int = setting(
        0, "Threads for the verifier's model; 0 takes all cores but one.", (0, 256)
    )
    max_rate: float = setting(60.0, "The most crops that it takes in a second.", (1, 1000))


class VerifierNode(parameters.KeepsOverrides):
    def __init__(self) -> None:
        super().__init__("csrdcf_verifier")
        settings = parameters.set_up(self, VerifierSettings).values
        self._network = Network(find_graphs(settings.verifier_model), settings.verifier_threads)
        self._segmenter = Segmenter()
        self._throttle = Throttle(self.get_logger())
        self._interval = 1 / settings.max_rate
        self._began = -math.inf
        self._seconds = 0.0
        self._answers = publisher(self, VerifierAnswer, ANSWERS)
        self._diagnostics = publisher(self, DiagnosticArray, "/diagnostics")
        self._queue: QuestionQueue[VerifierQuestion] = QuestionQueue()
        self.create_subscription(VerifierQuestion, QUESTIONS, self._on_question, 2 * MAX_WAITING)
        steady_timer(self, 1.0, self._diagnose)
        self._worker = threading.Thread(target=self._work, name="csrdcf_model", daemon=True)
        self._worker.start()

    def destroy_node(self) -> None:
        self._queue.close()
        self._worker.join()
        super().destroy_node()

    def _on_question(self, message: VerifierQuestion) -> None:
        self._queue.put(message, is_click=message.kind == Kind.CLICK)

    def _work(self) -> None:
        while message := self._queue.take():
            self._answer(message)

    def _answer(self, message: VerifierQuestion) -> None:
        time.sleep(max(self._began + self._interval - time.monotonic(), 0))
        self._began = time.monotonic()
        try:
            answer = self._segmenter.answer(self._network, from_question(message))
        except Exception as error:  # it must go on to the next question
            answer = Answer.failed(f"the verifier cannot answer: {error}")
            self._throttle.warning(answer.fault)
        self._seconds = time.monotonic() - self._began
        self._answers.publish(to_answer(message.id, answer))

    def _diagnose(self) -> None:
        values: dict[str, object] = {
            "last answer (s)": f"{self._seconds:.3f}",
            "targets remembered": len(self._segmenter.targets),
        }
        message = f"runs on {self._network.provider}"
        topic = self.resolve_topic_name(QUESTIONS)
        model = status(self, "model", OK, message, topic, values)
        self._diagnostics.publish(status_array(self, [model]))


def main() -> int:
    os.nice(_NICENESS)  # before any thread starts, since each has its own
    return run(VerifierNode, VerifierSettings)


if __name__ == "__main__":
    raise SystemExit(main())
