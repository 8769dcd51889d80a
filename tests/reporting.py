"""Reading a report back from its files, and working out what it should say with pandas alone."""

import io
import re
from html.parser import HTMLParser

import docx
import numpy as np
import pandas as pd
from docx.table import Table

NO3_PER_N = 62.004 / 14.007
CLASSES = ["<2", "2 to <10", "10 to <25", "25 to <40", "40 to <50", "≥50"]
STATISTICS = {"mean": "Mean", "winter": "Winter mean", "max": "Maximum"}


class Reading:
    """A document's paragraphs in order, and each table's rows of texts under its caption."""

    def __init__(self):
        self.paragraphs, self.tables, self.alternative_texts = [], {}, []

    @property
    def text(self):
        return "\n".join(self.paragraphs)

    def table(self, words):
        found = [rows for caption, rows in self.tables.items() if words in caption]
        assert len(found) <= 1
        return found[0] if found else []


def read_word(content):
    document, reading = docx.Document(io.BytesIO(content)), Reading()
    for block in document.iter_inner_content():
        if not isinstance(block, Table):
            reading.paragraphs += [block.text] * bool(block.text)
        elif reading.paragraphs[-1].startswith("Table "):
            rows = [[cell.text.removeprefix("■ ") for cell in row.cells] for row in block.rows]
            reading.tables[reading.paragraphs[-1]] = rows
        elif len(block.rows) > 1:
            reading.paragraphs += [cell.text for row in block.rows for cell in row.cells]
    reading.alternative_texts = document.element.xpath("//wp:docPr/@descr")
    return reading


class _Page(HTMLParser):
    PARAGRAPHS = ("h1", "h2", "h3", "p", "dt", "dd", "a", "caption", "figcaption")

    def __init__(self):
        super().__init__()
        self.reading, self.text, self.rows, self.attributes = Reading(), "", [], {}

    def handle_starttag(self, tag, attributes):
        if tag in (*self.PARAGRAPHS, "td", "th"):
            self.text, self.attributes = "", dict(attributes)
        elif tag == "tr":
            self.rows.append([])
        elif tag == "img":
            self.reading.alternative_texts.append(" ".join(dict(attributes)["alt"].split()))

    def handle_data(self, data):
        self.text += data

    def handle_endtag(self, tag):
        text = re.sub("[\t\n\r ]+", " ", self.text).strip()
        if tag in ("td", "th"):
            self.rows[-1] += [text] * int(self.attributes.get("colspan", 1))
        elif tag in self.PARAGRAPHS and self.attributes.get("class") != "signature":
            self.reading.paragraphs.append(text)
        if tag == "caption":
            self.rows = self.reading.tables[text] = []


def read_page(content):
    page = _Page()
    page.feed(content.decode())
    return page.reading


def samples_of(catchment):
    samples = catchment.samples
    columns = {"station_id": catchment.stations.ids[samples.station], "date": pd.to_datetime(samples.dates)}
    return pd.DataFrame(columns | {"result": samples.values, "is_under": samples.censoring < 0})


def by_station(samples, first, last):
    """The three statistics in mg/l NO3, each NaN where the samples cannot judge it, and the counts."""
    some = samples[samples.date.dt.year.between(first, last)]
    some = some.assign(value=some.result.where(~some.is_under, some.result / 2), year=some.date.dt.year)
    groups, winters = some.groupby("station_id"), some[~some.date.dt.month.between(4, 9)].groupby("station_id")
    found = pd.DataFrame({"samples": groups.size(), "years": groups.year.nunique(), "mean": groups.value.mean()})
    found["max"] = some[~some.is_under].groupby("station_id").result.max()
    found["max"] = found["max"].fillna(groups.result.max())
    found["winter"], in_winter = winters.value.mean(), winters.size().reindex(found.index, fill_value=0)
    found.loc[(found.samples < 4) | (in_winter == 0) | (in_winter == found.samples), ["mean", "max"]] = np.nan
    found.loc[in_winter < 4, "winter"] = np.nan
    return found.round(9)


def figure(text):
    return float(text.replace("−", "-").replace(",", "").strip("*%<>()"))


def _said(pattern, text):
    """The counts in the one sentence that fits the pattern, where "#" stands for a count."""
    found = set(re.findall(pattern.replace("#", "(none|[0-9,]+)"), re.sub(r"[Aa]ll ([0-9]+)", r"\1 of the \1", text)))
    assert len(found) == 1, (pattern, found)
    return [0 if count.lower() == "none" else int(count.replace(",", "")) for count in np.atleast_1d(found.pop())]


def assert_agrees_with_samples(reading, samples, first, statistic="mean", size=1.0):
    """For one of the Directive's rules over the four years from `first`, shown in units of `size` mg/l NO3."""
    now, before = by_station(samples, first, first + 3), by_station(samples, first - 4, first - 1)
    periods = {f"{first - 4}–{first - 1}": before} if len(before) else {}
    periods[f"{first}–{first + 3}"] = now
    _check_classes(reading, periods, statistic)
    own = samples[samples.date.dt.year.between(first, first + 3)]
    over = own[(own.result.round(9) >= 50) & ~own.is_under]
    assert _said("(?i)# of the # samples w", reading.text) == [len(over), len(own)]
    assert len(over) == 0 or _said("samples w.*?, at # station", reading.text) == [over.station_id.nunique()]
    _check_failing(reading, now, statistic, size)
    _check_coverage(reading, samples, periods)
    changes = (now - before)[list(STATISTICS)].round(9)
    if changes.notna().any(axis=None):
        months = pd.period_range(samples.date.min(), samples.date.max(), freq="M")
        is_thin = (before.years < 2) | (np.isin(months.year, range(first - 4, first)).sum() < 36)
        _check_change(reading, changes, is_thin.reindex(changes.index, fill_value=False), statistic)
    else:
        assert f"There is no comparison with {first - 4}–{first - 1}" in reading.text


def _check_classes(reading, periods, statistic):
    groups, headings, *rows = reading.table("in each class of the mean, winter mean and maximum")
    assert [row[0] for row in rows[:6]] == CLASSES
    assert len(headings) == 1 + 3 * len(periods)
    for place in range(1, len(headings)):
        stations = periods[headings[place].removesuffix("†")]
        values = stations[next(key for key, name in STATISTICS.items() if name == groups[place])]
        counts = pd.cut(values, [-1, 2, 10, 25, 40, 50, np.inf], right=False).value_counts(sort=False).tolist()
        assert [figure(row[place]) for row in rows] == [*counts, values.notna().sum(), values.isna().sum()]
    for name, stations in periods.items():
        said = _said(f"In {name}[a-z, ]*?, # of the # stations (?:that could be judged )?failed", reading.text)
        assert said == [(stations[statistic] >= 50).sum(), stations[statistic].notna().sum()]
    values = stations[list(STATISTICS)]
    over = values >= 50
    assert _said("(?i)# of the # stations classed", reading.text) == [over.any(axis=1).sum(), values.any(axis=1).sum()]
    if over.any(axis=None):
        said = _said("# by the mean, # by the winter mean and # by the maximum", reading.text)
        assert said == over.sum().tolist()


def _check_failing(reading, now, statistic, size):
    failing, others = reading.table("Stations that failed the rule"), reading.table("Other stations with")
    fails, is_over = now[statistic] >= 50, (now[list(STATISTICS)] >= 50).any(axis=1)
    assert sorted(row[0] for row in failing[1:]) == sorted(now.index[fails])
    assert now[statistic][[row[0] for row in failing[1:]]].is_monotonic_decreasing
    assert sorted(row[0] for row in others[1:]) == sorted(now.index[is_over & ~fails & now[statistic].notna()])
    for headings, *rows in filter(None, (failing, others, reading.table("Results at each station"))):
        for row in rows:
            shown, expected = dict(zip(headings, row, strict=True)), now.loc[row[0]]
            assert figure(shown["Samples"]) == expected.samples
            assert all(shown[STATISTICS[key]][0] in "(–<>" for key in STATISTICS if np.isnan(expected[key]))
            for key in expected[list(STATISTICS)].dropna().index:
                value = figure(shown[STATISTICS[key]])
                assert abs(value - expected[key] / size) <= 0.0501 / size**0.5
                assert (value >= 50 / size) == (expected[key] >= 50)  # no rounding hides a verdict
    assert len(reading.table("Results at each station")) == len(now) + 1
    highest = re.search("of the stations judged was ([0-9.,]+) ", reading.text)[1]
    assert abs(figure(highest) - now[statistic].max() / size) <= 0.0501


def _check_change(reading, changes, is_thin, statistic):
    groups, _, *rows = reading.table("Stations by their change")
    for place in range(1, len(groups), 2):
        own = changes[next(key for key, name in STATISTICS.items() if name == groups[place])]
        kinds = [own > 5, (own > 1) & (own <= 5), own.abs() <= 1, (own < -1) & (own >= -5), own < -5]
        counts = [kind.sum() for kind in (*kinds, own.notna(), own.notna() & is_thin)]
        assert [figure(row[place]) for row in rows] == counts
        assert np.allclose([figure(row[place + 1]) for row in rows], 100 * np.array(counts) / counts[5], atol=1)
    own = changes[statistic]
    pattern = "Of the # stations? common to .*? rose at #, fell at # and was stable, within .*?, at #"
    assert _said(pattern, reading.text) == [own.count(), (own > 1).sum(), (own < -1).sum(), (own.abs() <= 1).sum()]
    assert ("is thin at" in reading.text) == (own.notna() & is_thin).any()


def _check_coverage(reading, samples, periods):
    name, now = list(periods.items())[-1]
    assert _said(f"In {name}, # stations gave # samples", reading.text) == [len(now), now.samples.sum()]
    for year, *counts in reading.table("Sampling in each year")[1:]:
        some = samples[samples.date.dt.year == int(year)]
        months = some.date.dt.month.groupby(some.station_id)
        expected = [months.ngroups, (months.nunique() == 12).sum(), len(some), months.size().median()]
        assert list(map(figure, counts[: 4 if len(some) else 3])) == expected[: 4 if len(some) else 3]
    monitored = {label: list(map(figure, counts)) for label, *counts in reading.table("Stations monitored")[1:]}
    assert monitored["Sampled"] == list(map(len, periods.values()))
    assert monitored["Sampled in every year"] == [(stations.years == 4).sum() for stations in periods.values()]


def upstream_km(catchment, station_ids):
    """By walking down from every reach."""
    network, stations = catchment.network, catchment.stations
    marked, total = set(stations.reach[np.isin(stations.ids, list(station_ids))].tolist()), 0.0
    for start, length in enumerate(network.length_km):
        reach = start
        while reach >= 0 and reach not in marked:
            reach = network.downstream[reach]
        total += length * (reach >= 0)
    return total
