"""The Sources page as a user works it, for its test and its benchmark."""

ON_SCREEN = """([x, y]) => { const chart = document.querySelector('#sources-content .js-plotly-plot');
  const box = chart.querySelector('.nsewdrag').getBoundingClientRect(), { xaxis, yaxis } = chart._fullLayout;
  return [box.left + xaxis.l2p(x), box.top + yaxis.l2p(y)]; }"""


class SourcesPage:
    def __init__(self, view):
        self.view, self.page = view, view.page
        self.page.wait_for_selector("#sources-content .hm image")

    def point_at(self, network, reach):
        self.view.settle()
        self.page.mouse.move(*self.page.evaluate(ON_SCREEN, (network.midpoints[reach] / 1000).tolist()), steps=3)
        self.page.wait_for_function("() => document.querySelector('#sources-content .js-plotly-plot')._hoverdata")

    def click(self):
        """Gives the id of the reach that is then shown."""
        heading = self.page.locator("#sources-content h2", has_text="The sources of")
        before = heading.inner_text()
        self.page.mouse.down()
        self.page.mouse.up()
        heading.filter(has_not_text=before).wait_for()
        self.view.settle()
        return self.page.input_value("#sources-reach")

    def click_reach(self, network, reach):
        self.point_at(network, reach)
        return self.click()
