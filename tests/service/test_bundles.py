import gzip
import re
from pathlib import Path

import pytest
from dash import Dash, html
from plotly.offline import get_plotlyjs

from netphase_core import figures
from netphase_service.server.bundles import serve_bundles
from netphase_service.server.plotly_js import TRACES, partial_bundle


@pytest.fixture(scope="module")
def served():
    app = Dash()
    app.layout = html.Div()
    return serve_bundles(app, Path(__file__).parents[2] / "assets"), app.server.test_client()


def test_plotly_keeps_its_licence_and_every_kind_of_trace_that_a_figure_has(served):
    addresses, client = served
    script = client.get(addresses.plotly).text
    source = "".join(path.read_text() for path in Path(figures.__file__).parent.glob("*.py"))
    used = set(re.findall(r'"type": "(\w+)"', source)) - {"line", "log", "category"}  # a shape and two axes
    assert used == {"scatter", *TRACES} == set(re.findall(r'moduleType:"trace",name:"(\w+)"', script))
    assert "Licensed under the MIT license" in script[:200]
    assert len(script) < len(get_plotlyjs()) / 3


@pytest.mark.parametrize(
    "change", [(".register([", ".enrol(["), ('name:"heatmap"', "name:'heatmap'"), (";var ", ";let ")]
)
def test_a_plotly_that_is_built_in_another_way_is_left_whole(change):
    other = get_plotlyjs().replace(*change)
    assert partial_bundle(other) is other


def test_a_bundle_is_packed_only_for_those_who_can_unpack_it(served):
    addresses, client = served
    plain, packed = (client.get(addresses.style, headers={"Accept-Encoding": each}) for each in ("identity", "gzip"))
    assert gzip.decompress(packed.data) == plain.data
    assert (plain.content_encoding, packed.content_encoding, plain.mimetype) == (None, "gzip", "text/css")
    assert set(re.findall(r'url\("(\w*)', plain.text)) == {"data"}
