"""Waveforms as instruments and people save them: with counters, units, remarks and times of day."""

import datetime
import gzip

import pytest
from coupling_files import CASES, edited, workbook

from netphase_core.errors import NetphaseError
from netphase_core.formats.samples import read_input
from netphase_core.study.schema import CustomInput

VALUES = (0.5, 1.25, -2, 0)
HOURS = (0, 6, 12, 18)


def read(content):
    return read_input(content.encode() if isinstance(content, str) else content, "input")


def table(header, row):
    return header + "".join(row.format(k=k, n=k + 1, t=k / 8, h=6 * k, u=u) + "\n" for k, u in enumerate(VALUES))


def test_the_column_of_sample_numbers_changes_nothing():
    text = (CASES / "numbered-samples.csv").read_text()
    found, notes = read(text)
    assert found == read("".join(line.partition(",")[2] for line in text.splitlines(True)))[0]
    assert "'Sample'" in notes[0]


@pytest.mark.parametrize(
    "content",
    [
        table("Index,Time (ms),I\n", "{n},{t},{u}"),
        table("t,I,Sample No.\n", "{t},{u},10{k}"),
        table("Nr;Dauer;U\n", "{n};{t};{u}"),
        table("X,Time,CH1\n", "{k},{t},{u}"),
        table("Start,12:30\n", "{t},{u}"),
        table("CH1,Sample\n", "{u},{k}"),
        table("", "{k} {t} {u}"),
        table('"t" "I"\n', '"{n}" {t} {u}'),
        table(",0\n", "{k},{u}"),
        table("time_s,time_ms,I\n", "{t},{h},{u}"),
        table("I,time\n-,-\n", "{u},{t}"),
        table("Sample,Time,I\n,(s),(mA)\n", "{k},{t},{u}"),
        table("time,I,Remarks\n", "{t},{u},checked"),
        table("stage,time,I\n", "rest,{t},{u}"),
        table("time,I\n", "{t},{u}") + "Total,-0.25\n",
        table("```csv\n", "{u}") + "```\n",
        table("# name: u\n# type: int8 matrix\n# ndims: 2\n 4 1\n", " {u}"),
        gzip.compress(table("", "{u}").encode()),
        table("time,lux\n", "{h:02}:00,{u}"),
        table("", "{h}:00:00\t{u}") + "24:00:00\t0.5\n",
        table("lux;Uhrzeit\n", "{u};{h:02}:30").replace(".", ","),
        table("", "2024-03-01 {h:02}:00 {u}"),
        "18:00,0.5\n00:00,1.25\n06:00,-2\n12:00,0\n",
        "12:00 AM 0.5\n6:00 AM 1.25\n12:00 PM -2\n6:00 pm 0\n",
        workbook(Light=[("time", "lux"), *zip(map(datetime.time, HOURS), VALUES, strict=True)]),
        workbook(Light=[(datetime.timedelta(hours=h + 12), u) for h, u in zip(HOURS, VALUES, strict=True)]),
        edited(workbook(I=[[u] for u in VALUES]), ("workbook.xml", "main.xml")),
    ],
    ids=range(27),
)
def test_the_same_samples(content):
    assert read(content)[0] == CustomInput("samples", samples=VALUES)


def test_signals_that_rise_are_kept():
    assert read(table("time,ramp,I\n", "{t},{k},{u}"))[0].samples == tuple(enumerate(VALUES))
    assert read(table("time,n\n", "{t},{k}"))[0].samples == (0, 1, 2, 3)


def test_a_schedule_repeats_after_a_day():
    for end in ("", "24:00,0\n", "00:00,0\n"):
        found, notes = read("time,lux\n00:00,0\n06:00,0\n06:00,1\n18:00,1\n18:00,0\n" + end)
        assert found.times[:5] == (0, 0.25, 0.25, 0.75, 0.75)
        assert "24 hours" in notes[0]
    assert read("00:00,0\n00:10,1\n00:40,0\n")[0].times == (0, 0.25, 1)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("06:00,0\n12:00,1\n09:00,0\n", "line 3: The times must rise"),
        ("06:00,0\n12:75,1\n18:00,0\n", "line 2: '12:75'"),
        (table("time,I,J\n", "{t},{u},#REF!"), "line 2: '#REF!'"),
        ("0,1\n1,2,7\n2,0\n3,1\n", "line 2: This row has 3 cells"),
        (table("Sample,Time,CH1\n", "{k},{t},"), "values are missing"),
        (table("time,I,J\n", "{t},{u},5 mA"), "line 2: '5 mA'"),
        (table("time,light\n", "{h}:00,on"), "more columns than have numbers"),
        (table("%%MatrixMarket matrix array real general\n2 2\n", "{u}"), "Save them as"),
        (table("# name: t\n# type: scalar\n1\n# name: u\n# type: matrix\n# rows: 4\n# columns: 1\n", "{u}"), "alone"),
        ((CASES / "uncomputed.xlsx").read_bytes(), "cell B1"),
    ],
    ids=range(10),
)
def test_refusals_name_the_cause(content, cause):
    with pytest.raises(NetphaseError, match=cause):
        read(content)
