"""Small tables whose few words are in a code page."""

import pytest

from rdmm import InputError
from rdmm.data import load_dataset
from tests.shells import SHELLS, assert_clean, note_on

HEADERS = {
    "cp1252": ("Länge", "débit", "año", "Temp (°C)"),
    "mac_roman": ("Länge", "Größe", "Höhe", "Stück"),
    "cp1250": ("Długość", "Szerokość", "Wysokość", "Ilość"),
    "cp1251": ("Длина", "Ширина", "Высота", "Масса"),
    "cp1253": ("Μήκος", "Πλάτος", "Ύψος", "Βάρος"),
    "cp932": ("身長", "体重", "年齢", "ポイント"),
    "gb18030": ("长度", "宽度", "高度", "重量"),
    "cp949": ("길이", "너비", "높이", "무게"),
}


def content(names, encoding, separator=","):
    return SHELLS.to_csv(header=list(names), index=False, sep=separator).encode(encoding)


@pytest.mark.parametrize("separator", ",|")
@pytest.mark.parametrize("encoding", HEADERS)
def test_a_code_page_is_recognised_and_named(encoding, separator):
    dataset = load_dataset(content(HEADERS[encoding], encoding, separator))
    assert_clean(dataset, HEADERS[encoding])
    assert note_on(dataset, f"“{HEADERS[encoding][0]}” looks wrong")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_unicode_needs_no_note(encoding):
    dataset = load_dataset(content(HEADERS["cp1250"], encoding))
    assert_clean(dataset, HEADERS["cp1250"])
    assert not dataset.notes


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_a_first_accent_far_down_the_file(encoding):
    text = "town,a,b\n" + "Bonn,1.5,2.25\nKiel,2.5,0.75\n" * 12_000 + "Köln,3.5,1.25\n"
    assert load_dataset(text.encode(encoding)).table["town"].iloc[-1] == "Köln"


@pytest.mark.parametrize("pattern", ["£{}", "{} €", "{}°"])
def test_signs_beside_the_numbers_are_western(pattern):
    frame = SHELLS.assign(mass=SHELLS["mass"].map(pattern.format), tree=["oak", "elm"] * 30)
    dataset = load_dataset(frame.to_csv(index=False).encode("cp1252"))
    assert_clean(dataset)


def test_a_guess_can_be_overruled():
    russian = content(HEADERS["cp1251"], "cp1251")
    changes = note_on(load_dataset(russian), "read as cp1251").remedy.changes
    assert load_dataset(russian, **changes).variables[0] == "Äëèíà"


@pytest.mark.parametrize(
    ("data", "encoding", "message"),
    [
        (content(HEADERS["cp1252"], "cp1252"), "utf-8", "not valid utf-8"),
        (b"a,b\n1,2\n", "klingon", "not a known encoding"),
        (b"a,b\n1,2\n", "hex", "not a known encoding"),
        (bytes(range(256)) * 9, None, "not a table in a known format"),
    ],
    ids=["wrong", "unknown", "no text", "binary"],
)
def test_refusals(data, encoding, message):
    with pytest.raises(InputError, match=message):
        load_dataset(data, encoding=encoding)
