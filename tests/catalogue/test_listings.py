import pytest

from deriv.catalogue import handbook
from deriv.catalogue.catalogue import Catalogue
from deriv.catalogue.search import no_match, search


@pytest.mark.parametrize("topic", handbook.topics())
def test_the_scanned_index_equals_the_parsed_files(topic):
    entries = [item for document in Catalogue().documents(topic) for item in document.entries.items()]
    assert entries
    assert sorted(handbook.listings(topic)) == sorted((key, kind, raw["title"]) for key, (kind, raw) in entries)


def test_search_needs_every_word_in_any_case():
    found = [listing.id for listing in search(["Torques TANGENTIAL", "mechanics"])]
    assert "mechanics.torque" in found
    assert "mechanics.rotary_power" not in found
    assert "Did you mean torque" in no_match(["torqeu"])
