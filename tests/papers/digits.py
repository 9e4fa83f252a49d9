from pytest import approx


def printed(text):
    """Equal to a number as it was printed, to half a unit in its last digit, or eight digits."""
    places = len(text.partition(".")[2])
    return approx(float(text.replace(",", "")), abs=0.501 * 10.0**-places, rel=2e-8)
