"""A known set of samples, written as tables in random layouts, and a user who answers questions about them truly.

Several of the languages, codes and headings are ones that the reader has no words for.
"""

import csv
import io
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from modelling.core.errors import InputError, Question
from modelling.io.read.files import File
from modelling.io.read.importing.assembly import Import
from modelling.io.read.importing.corrections import Corrections
from modelling.io.read.importing.sorting import Sources
from tests.imports import sheets

N = 62.004 / 14.007


class Language(NamedTuple):
    """Alternatives are parted by a bar."""

    station: str
    date: str
    substance: str
    value: str
    unit: str
    flag: str
    limit: str
    nitrate: str
    nitrate_n: str
    others: str
    kind: str = ""
    river: str = ""
    no_river: str = ""
    undetected: str = "<LOQ"
    with_nitrite: str = "NO2+NO3"


def language(*headings, **words):
    return Language(*" ".join(headings).split(";"), **words)


LANGUAGES = [
    language(
        "Site|StationID|MonitoringLocationID|SMPT_CODE;Date|SampleDate|Collected;Parameter|Test|DETE_DESC;"
        "Result|ResultValue|Reading;Unit|ResultUnit|In;Flag|RESULT_LETTER|Pre;LOQ|ReportingLimit|MDL;"
        "Nitrate|Nitrate, dissolved|NO3;Nitrate as N|NO3-N|Nitrogen NO3 Total|Nitrate-Nitrogen;"
        "Ammonia as N|Nitrite as N|Chloride|pH|Total Nitrogen|Nitrate, Leachable|Pentaerythritol tetranitrate",
        kind="ActivityType|Matrix|QC",
        river="Sample-Routine|River water",
        no_river="Field Blank|Matrix Spike|Quality Control Sample-Trip Blank|Rejected",
        undetected="ND|BDL|Not Detected|<LOQ|Below Detection Limit|*Non-detect",
        with_nitrite="Nitrate + Nitrite|Total Oxidised Nitrogen|NOx",
    ),
    language(
        "Meetplaats|MEETPUNT_IDENTIFICATIE;Datum|WAARNEMINGDATUM;Stofnaam|PARAMETER_OMSCHRIJVING;"
        "Resultaat|NUMERIEKEWAARDE;Eenheid|EENHEID_CODE;Teken|LIMIETSYMBOOL;Rapportagegrens;"
        "Nitraat;Nitraatstikstof|Nitraat-N;Zuurstof|Geleiding|Nitriet|Ammonium|Stikstof totaal",
        kind="Compartiment|Monstersoort",
        river="Oppervlaktewater",
        no_river="Afvalwater|Grondwater|Veldblanco|Afgekeurd",
        with_nitrite="Nitraat+nitriet|som nitraat en nitriet",
    ),
    language(
        "Messstelle|MST_NR;Datum|Probenahme;Kenngröße|Stoff;Messwert|Ergebnis;Einheit|Dimension;Vorzeichen|VZ;"
        "Bestimmungsgrenze|BG;Nitrat;Nitrat-N|Nitrat-Stickstoff;Nitrit-N|Ammonium-N|Sauerstoff|Leitfähigkeit",
        kind="Probenart",
        river="Fließgewässer",
        no_river="Blindprobe|Grundwasser|Abwasser|verworfen",
        undetected="n.n.|<BG|nicht nachweisbar",
    ),
    language(
        "Code station|Point;Date de prélèvement;Paramètre|Élément;Résultat|Teneur;Unité;Signe;"
        "LQ|Seuil de quantification;Nitrates;Azote nitrique|N-NO3;Nitrites|Ammonium|Azote Kjeldahl|Conductivité",
        kind="Type de prélèvement|Support",
        river="Rivière",
        no_river="Blanc terrain|Rejeté|Sédiments|Eau souterraine",
        undetected="<LQ|non détecté",
    ),
    language(
        "Estación|Punto;Fecha;Parámetro;Valor|Resultado;Unidades;Signo;Límite de cuantificación;"
        "Nitratos;Nitrógeno nítrico;Nitritos|Amonio|Fosfatos|Nitrógeno total",
        undetected="no detectado|<LC",
    ),
    language(
        "Stacja;Data;Wskaźnik;Wynik;Jednostka;Znak;Granica oznaczalności;Azotany;Azot azotanowy;Azotyny|Tlen|Chlorki"
    ),
    language("Станция;Дата;Показатель;Значение;Единица;Знак;LOQ;Нитраты;Нитраты (N);Нитриты|Кислород|Хлориды"),
    language("Paikka;Näytteenottoaika;Suure;Tulos;Yksikkö;Lippu;Määritysraja;Nitraatti;Nitraatti typpenä;Happi|Sameus"),
    language("Gorsaf;Dyddiad;Sylwedd;Canlyniad;Uned;Arwydd;Terfyn;Nitrad;Nitrad N;Ocsigen|Ffosffad|Halen"),
    language("İstasyon;Tarih;Madde;Sonuç;Birim;İşaret;Sınır;Nitrat;Nitrat N;Amonyum|Klorür|Nitrit"),  # noqa: RUF001
    language("Trạm;Ngày;Chất;Kết quả;Đơn vị;Dấu;Ngưỡng;Chất A;Chất A N;Chất B|Chất C"),
]
DECOYS = {
    "Dilution": lambda rng: rng.choice(["1", "1", "10"]),
    "status_NO3": lambda rng: rng.choice(["1", "2"]),
    "NO3 QC": lambda rng: rng.choice(["0", "1"]),
    "Nitrate uncertainty": lambda rng: f"{rng.uniform(0.1, 1):.2f}",
    "Nitrate standard": lambda rng: "50",
    "Depth": lambda rng: rng.choice(["0.3", "0.5"]),
    "Comment": lambda rng: rng.choice(["", "", "Below the weir", "flow < 1 m3/s", "Nitrate kit replaced", "turbid"]),
    "Sampler": lambda rng: rng.choice(["JK", "ND", "AB"]),
    "Method": lambda rng: rng.choice(["Nitrate by IC", "EPA 353.2"]),
    "Analysis date": lambda rng: "2024-12-31",
    "Land use type": lambda rng: rng.choice(["Wetland", "Arable"]),
}


class Sample(NamedTuple):
    station: str
    date: str
    censoring: int
    no3: float


@dataclass
class Written:
    """The `answers` are by setting. `story` says how the files were made, for when they are misread."""

    samples: list[Sample]
    files: list[File] = field(default_factory=list)
    answers: dict[str, str] = field(default_factory=dict)
    story: dict[str, object] = field(default_factory=dict)


class Writer:
    def __init__(self, seed):
        rng = self.rng = np.random.default_rng(seed)
        whole = self.pick(LANGUAGES)
        self.words = Language(*(self.pick(text.split("|")) for text in whole))
        self.others = list(rng.permutation(whole.others.split("|"))[: rng.integers(1, 5)])
        self.shape = self.pick(["long", "long", "wide", "wide", "file for each station", "sheet for each suite"])
        self.basis, self.size = self.pick(["N", "NO3"]), self.pick([1, 1, 1, 1000])
        self.said_in = self.pick(["name", "unit", "nowhere"] if self.basis == "N" else ["unit", "nowhere"])
        self.marking = self.pick(["sign", "column", "blank", "half", "word", "code", "none"])
        self.limit_size = self.pick([self.size, 1, 1000]) if self.marking == "blank" else self.size
        self.comma, self.order = rng.random() < 0.4, self.pick(["ymd", "dmy", "mdy"])
        self.decoys = list(rng.permutation(list(DECOYS))[: rng.integers(0, 4)])
        self.is_flag_first, self.code = rng.random() < 0.5, self.pick(["L", "K", "*", "pod"])
        self.limit = 0.2 * (N if self.basis == "N" else 1)
        self.unit = self.unit_text(self.size)
        self.name = self.words.nitrate_n if self.said_in == "name" else self.words.nitrate

    def pick(self, choices):
        return choices[self.rng.integers(len(choices))]

    def unit_text(self, size):
        basis = self.basis if self.said_in == "unit" else ""
        forms = ["{}/l {}", "{}{}/L", "{}/L as {}", "{}({})/L"] if basis else ["{}/l{}", "{}/L{}"]
        return self.pick(forms).format("mg" if size == 1 else self.pick(["µg", "ug"]), basis)

    def number(self, no3, size=None):
        text = f"{no3 / (N if self.basis == 'N' else 1) * (size or self.size):.4f}".rstrip("0").rstrip(".")
        return text.replace(".", ",") if self.comma else text

    def date(self, iso):
        year, month, day = iso.split("-")
        return {"ymd": iso, "dmy": f"{day}.{month}.{year}", "mdy": f"{month}/{day}/{year}"}[self.order]

    def samples(self):
        rng, found = self.rng, []
        ids = self.pick([["A", "B", "C"], ["0012", "0345", "0346"], ["Mill", "Ford", "Weir"]])[: rng.integers(1, 4)]
        days = np.sort(rng.choice(1500, rng.integers(4, 14), replace=False)) + np.datetime64("2018-01-01")
        for station in ids:
            for day in days + rng.integers(2) * rng.integers(5):
                written = round(rng.uniform(0.5, 9), 2) * (N if self.basis == "N" else 1)
                is_under = self.marking != "none" and rng.random() < 0.25
                found.append(Sample(station, str(day), -is_under, self.limit if is_under else written))
        return found

    def result(self, sample):
        """The cells of the result, its flag and its limit."""
        words, number = self.words, self.number(sample.no3)
        cell, flag = number, ""
        if sample.censoring:
            cell, flag = {
                "sign": (self.pick(["<", "< "]) + number, ""),
                "column": (number, "<"),
                "blank": ("", self.pick(["<", words.undetected])),
                "half": (self.number(sample.no3 / 2), "<"),
                "word": (words.undetected, ""),
                "code": (number, self.code),
            }[self.marking]
        cells = (
            {"value": cell, "flag": flag} if self.marking in ("column", "blank", "half", "code") else {"value": cell}
        )
        if self.is_flag_first:
            cells = dict(reversed(cells.items()))
        if self.marking in ("blank", "half", "word"):
            cells["limit"] = self.number(self.limit, self.limit_size)
        return cells

    def start(self, sample):
        decoys = {name: DECOYS[name](self.rng) for name in self.decoys}
        kind = {self.words.kind: self.words.river} if self.words.kind else {}
        return {self.words.station: sample.station, self.words.date: self.date(sample.date), **kind}, decoys

    def heading(self, part):
        """The heading of the result, or of its flag or limit."""
        words = self.words
        own_unit = f" ({self.unit_text_of_limit})" if part == "limit" and self.limit_size != self.size else ""
        if self.shape == "long":
            return getattr(words, part) + own_unit
        return f"{self.name} ({self.unit})" if part == "value" else f"{self.prefix}{getattr(words, part)}{own_unit}"

    def rows(self, sample):
        words, (start, decoys) = self.words, self.start(sample)
        cells = {self.heading(part): cell for part, cell in self.result(sample).items()}
        if self.shape != "long":
            others = {f"{name} (mg/l)": self.number(self.rng.uniform(0.1, 80), 1) for name in self.others}
            rows = [{**start, **cells, **others, **decoys} if self.is_first else {**start, **others, **decoys, **cells}]
        else:
            rows = [{**start, words.substance: self.name, **cells, words.unit: self.unit, **decoys}]
            for name in [*self.others, *[words.with_nitrite] * (self.has_sum and not sample.censoring)]:
                other = dict.fromkeys(cells, "") | {words.value: self.number(self.rng.uniform(10, 80), 1)}
                unit = self.other_units.get(name, self.unit)
                if name == words.with_nitrite:
                    other[words.value] = self.number(1.04 * sample.no3)
                rows.append(rows[0] | other | {words.substance: name, words.unit: unit})
        if words.kind and self.rng.random() < 0.1:
            rows.append(rows[0] | {words.kind: words.no_river, self.heading("value"): self.number(40)})
        return rows

    def write(self):
        words, rng = self.words, self.rng
        self.prefix, self.is_first = self.pick(["", f"{self.name} "]), rng.random() < 0.5
        self.has_sum = rng.random() < 0.3 and words.nitrate not in ("Nitrad", "Chất A")
        self.other_units = {name: self.pick(["mg/l", "mg/l", "µS/cm", self.unit]) for name in self.others}
        self.unit_text_of_limit = self.unit_text(self.limit_size)
        written = Written(self.samples())
        rows = [row for sample in written.samples for row in self.rows(sample)]
        if self.shape == "file for each station":
            for station in dict.fromkeys(sample.station for sample in written.samples):
                own = [row for row in rows if row[words.station] == station]
                written.files.append(self.text(f"{station}.csv", own, [n for n in own[0] if n != words.station]))
        elif self.shape == "sheet for each suite":
            field = [[words.station, words.date, "pH", "Temp"]]
            field += [[row[words.station], row[words.date], 7.5, 11.25] for row in rows]
            sheet = [list(rows[0]), *(list(row.values()) for row in rows)]
            written.files.append(sheets("survey.xlsx", Field=field, Nutrients=sheet))
        else:
            written.files.append(self.text("export.csv", [rows[i] for i in rng.permutation(len(rows))], list(rows[0])))
        has_flag = self.marking in ("column", "blank", "half", "code")
        written.answers = {
            "station": "none" if self.shape == "file for each station" else words.station,
            "date": words.date,
            "value": self.heading("value"),
            "unit": self.basis,
            "unit_size": "mg/l" if self.size == 1 else "ug/l",
            "date_order": self.order,
            "decimal": "comma" if self.comma else "point",
            "determinand": f"nitrate={self.name}",
            "determinand_column": words.substance,
            "qualifier_column": self.heading("flag") if has_flag else "none",
            "missing_limit": str(self.limit),
            "below": self.code,
            "nitrate": self.name,
        }
        written.story = {name: value for name, value in vars(self).items() if name != "rng"}
        return written

    def text(self, name, rows, headings):
        lines = io.StringIO()
        table = csv.DictWriter(
            lines, headings, extrasaction="ignore", delimiter=self.pick(";\t" if self.comma else ",;\t")
        )
        table.writeheader()
        table.writerows(rows)
        return File(name, lines.getvalue().encode())


def true_answer(question, answers):
    if question.setting == "flags":
        code = next(iter(question.options)).rpartition("=")[0]
        return f"{code}={'below' if code == answers['below'] else 'measured'}"
    if question.setting == "nitrate_names":
        return answers["nitrate"] if answers["nitrate"] in question.options else "similar"
    return answers.get(question.setting)


def outcome(written):
    """How it ended: "right", "right once answered", "asked" (with no answer), "refused" or "wrong". Then details."""
    corrections, rounds = Corrections(), 0
    while True:
        try:
            frame = Import(Sources(samples=tuple(written.files)), corrections).run().results.frame
            break
        except Question as asked:
            answers = [(question.setting, true_answer(question, written.answers)) for question in asked.all]
            if rounds == 6 or any(answer is None for _, answer in answers):
                return "asked", str(asked)
            for setting, answer in answers:
                corrections = corrections.answered(setting, answer)
            rounds += 1
        except InputError as error:
            return "refused", str(error)
    read = sorted(Sample(row.station, str(row.time.date()), row.censoring, row.value) for row in frame.itertuples())
    truth = sorted(written.samples)
    if len({one.station for one in read}) == len({one.station for one in truth}) == 1:
        read = [one._replace(station=truth[0].station) for one in read]  # a lone station may go by its file's name
    is_right = [one[:3] for one in read] == [one[:3] for one in truth] and np.allclose(
        [one.no3 for one in read], [one.no3 for one in truth], rtol=1e-3
    )
    return ("right once answered" if rounds else "right") if is_right else "wrong", (corrections, read)
