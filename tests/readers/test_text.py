import pytest
from hypothesis import given
from hypothesis import strategies as st

from qspec.readers.text import decimal_mark, decode, is_number, keyword, tidy, to_number

JAPANESE = "波長,吸光度\n250,0.5\n"


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp932"]
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", "\r\r\n"])
def test_every_encoding_and_line_end_reads_alike(encoding, line_end):
    assert decode(JAPANESE.replace("\n", line_end).encode(encoding)) == JAPANESE


def test_western_signs_are_not_taken_for_kana():
    assert decode("5 µm, 25 °C".encode("cp1252")) == "5 µm, 25 °C"


@pytest.mark.parametrize(("encoding", "stray"), [("utf-8", b"\xe9"), ("cp932", b"\x83")])
def test_a_stray_byte_spoils_only_itself(encoding, stray):
    assert decode(JAPANESE.encode(encoding) + stray + b",1") == JAPANESE + "\ufffd,1"


@given(st.binary())
def test_any_bytes_decode_to_text_with_one_kind_of_line_end(content):
    assert "\r" not in decode(content)


def test_typed_text_is_tidied():
    assert tidy("\u3000−１２．５\u200b ") == "-12.5"
    assert tidy("cm⁻¹") == "cm-1"
    assert keyword("Standard_Mass") == keyword("ｓｔａｎｄａｒｄ mass") == "standard-mass"


@pytest.mark.parametrize("text", ["10²", "12.3¹", "nan", "inf", "1_000", "1,2,3", "", "0x1f"])
def test_what_only_looks_like_a_number_is_refused(text):
    assert not is_number(tidy(text))
    with pytest.raises(ValueError, match="number"):
        to_number(tidy(text))


@given(st.floats(-1e90, 1e90))
def test_a_number_survives_either_decimal_mark(number):
    assert to_number(repr(number), ".") == number
    assert to_number(repr(number).replace(".", ","), ",") == number


@given(st.integers(-(10**12), 10**12), st.sampled_from([",.", ".,", " ,", "'."]))
def test_thousands_separators_are_dropped(hundredths, marks):
    text = f"{hundredths / 100:,.2f}".translate(str.maketrans(",.", marks))
    assert decimal_mark(text) == marks[1]
    assert to_number(text, None) == hundredths / 100


def test_an_ambiguous_number_needs_its_mark():
    assert (to_number("1,234", "."), to_number("1,234", ",")) == (1234, 1.234)
    with pytest.raises(ValueError, match="thousands separator"):
        to_number("1,234", None)
