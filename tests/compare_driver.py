"""The Compare page in Chromium, for the browser tests and the benchmarks."""

import json

from tests.builders import small_simulation, with_values


def polluted_simulation():
    """The small simulation, raised until many reaches lie near the limits."""
    catchment = small_simulation().catchment
    return with_values(catchment, 3 * catchment.samples.values)


class ComparePage:
    def __init__(self, view):
        self.view, self.page = view, view.page

    def wait_for(self, condition="true"):
        """Until the maps on the screen are for a question, `shown`, that meets the condition."""
        self.page.wait_for_function(
            "() => { const text = document.getElementById('compare')?.dataset.shown;"
            f" const shown = text && JSON.parse(text); return shown && ({condition}); }}"
        )
        self.view.import_module("compare/callbacks.js", "comparing")
        self.view.settle()
        return self

    @property
    def shown(self):
        return json.loads(self.page.get_attribute("#compare", "data-shown"))

    def point(self, pane, kind, position):
        """Where a reach's midpoint ("midpoints") or a station ("stations") lies on a pane."""
        return self.view.settle().page.evaluate(
            "([pane, kind, i]) => [...comparing.stage.panes.all[pane].layer.view[kind].slice(2 * i, 2 * i + 2)]",
            [pane, kind, int(position)],
        )

    def click(self, kind, position):
        x, y = self.point(0, kind, position)
        self.page.locator(".compare-map").first.click(position={"x": x, "y": y})
