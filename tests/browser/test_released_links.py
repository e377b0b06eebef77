"""Links that earlier releases wrote open with their whole study and view."""

import pytest
from released.pins import RELEASES, pinned
from released.surface import lost, plain

import netphase_core as npc


@pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)
def test_links_open_whole(open_tab, address, release):
    links, studies = pinned(release, "links"), pinned(release, "studies")
    tab = open_tab(address + links[0]["fragment"])
    for link in links:
        tab.page.goto(address + link["fragment"])
        tab.page.wait_for_selector(f"#{link['view']['step']}-step")
        expected = studies[link["study"]]
        assert lost(link["view"], tab.settle().state("view")) == []
        assert lost(expected["study"], plain(npc.from_document(tab.state("study")))) == []
        assert tab.period() == pytest.approx(expected["period"], rel=1e-6)
        assert tab.page.locator("[data-state=failed], .field-error").count() == 0
