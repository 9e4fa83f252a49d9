import pytest

from tests.data.files import long, read


def column(*texts, separator=";", **options):
    text = long("date,new_cases", [f'"{text}"' for text in texts], separator=separator)
    totals = read(text, **options).cases
    return [totals.iloc[0], *totals.diff()[1:]]


@pytest.mark.parametrize(
    ("texts", "counts"),
    [
        (["987", "1,234"], [987, 1234]),
        (["987", "1.234"], [987, 1234]),
        (["1.234", "1.234.567"], [1234, 1_234_567]),
        (["1 234", "1\u00a0235", "1\u202f236", "1'237"], [1234, 1235, 1236, 1237]),
        (["1,23,456"], [123_456]),
        (["12,0", "1.234,5"], [12, 1234.5]),
        (["12.0", "1,234.5"], [12, 1234.5]),
        (["0,125", "1,250"], [0.125, 1.25]),
        (["1.5E+03", "+2", "−3", "(4)"], [1500, 2, -3, -4]),
        (["5", "", "NA", "-", "2"], [5, 0, 0, 0, 2]),
    ],
)
def test_ways_to_write_a_number(texts, counts):
    assert column(*texts) == counts


def test_commas_in_a_comma_separated_file_are_thousands():
    assert column("1,250", "2,500", separator=",") == [1250, 2500]


@pytest.mark.parametrize("texts", [["1.250", "2.500"], ["2", "2.125", "3"], ["1,250", "2,500"]])
def test_thousands_or_fraction_is_asked(texts):
    with pytest.raises(ValueError, match="decimal="):
        column(*texts)


def test_decimal_settles_it():
    assert column("1.250", "2.500", decimal=",") == [1250, 2500]
    assert column("1.250", "2.500", decimal=".") == [1.25, 2.5]


@pytest.mark.parametrize("text", ["<5", "12%", "inf", "1e999", "#DIV/0!", "1O", "1,2,3", "3 4"])
def test_anything_else_is_refused_with_its_line(text):
    with pytest.raises(ValueError, match="on line 3 is not a number"):
        column("1", text)
