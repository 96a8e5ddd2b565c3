"""Runs the real window in this process, and prints what it measured as JSON.

Arguments: when the process was launched, `start`, `play` or `study`, then a network and its algorithms if any.
"""

import json
import sys
import time


def main():
    launched, mode, *rest = sys.argv[1:]

    import psutil
    from PySide6.QtCore import QEvent, Qt, QTimer

    from wayfront.gui import application, launch

    marks, frames, holds, memory = {}, [], [], []

    def mark(name):
        marks.setdefault(name, time.time() - float(launched))

    class Probed(application.Window):
        def __init__(self, *arguments):
            super().__init__(*arguments)
            self.resize(1600, 900)
            self.last_beat = self.last_frame = None
            self.beat = QTimer(self, interval=5, timerType=Qt.TimerType.PreciseTimer)
            self.beat.timeout.connect(self.on_beat)
            self.beat.start()
            self.sampler = QTimer(self, interval=500)
            self.sampler.timeout.connect(self.sample_memory)
            self.sampler.start()

        def sample_memory(self):
            memory.append(psutil.Process().memory_info().rss)

        def on_beat(self):
            now = time.perf_counter()
            if self.last_beat:
                holds.append((now - self.last_beat, round(time.time() - float(launched), 2)))
            self.last_beat = now
            race, playback = self.model.race, self.model.playback
            if "playing" not in marks:
                if race.complete and not self.model.tasks.busy and all(pane.timing for pane in race.panes):
                    mark("playing")
                    playback.to_start()
                    playback.toggle()
                    if mode == "study":
                        holds.clear()
                        self.tabs.setCurrentIndex(1)
                        self.study.run.click()
            elif mode == "study":
                if not self.model.study.running and not self.model.tasks.busy:
                    assert self.model.study.comparison
                    assert not self.model.study.problem
                    self.close()
            elif mode == "start" or not playback.playing:
                mark("finished")
                self.close()

        def event(self, event):
            handled = super().event(event)
            if event.type() == QEvent.Type.UpdateRequest and hasattr(self, "beat"):
                mark("window")
                if self.grid.renderer.ground:
                    mark("map")
                if any(self.grid.renderer.imprints):
                    mark("route")
                # From the tick that moved the clock to the end of the painting that shows it.
                tick = self.model.playback._last_frame
                if "playing" in marks and tick != self.last_frame:
                    frames.append(time.perf_counter() - tick)
                    self.last_frame = tick
            return handled

    application.Window = Probed
    launch.main(rest)
    print(json.dumps({**marks, "frames": frames, "holds": sorted(holds)[-5:], "memory": max(memory, default=0)}))


if __name__ == "__main__":
    main()
