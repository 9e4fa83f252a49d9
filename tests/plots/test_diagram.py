import io

import pytest
import sympy as sp
from PIL import Image

import epilib as ep
from tests.flow_models import SEIR, SIR, I, R, S, V, nu, omega, with_births


@pytest.mark.parametrize(
    "model",
    [
        SIR,
        with_births(SEIR),
        ep.Model([*SEIR.flows, ep.Flow(R, S, omega * R), ep.Flow(S, V, nu * S)]),
        ep.Model([ep.Flow(S, I, ep.step(1, 2, 3) * S), ep.Flow(S, I, S), ep.Flow(I, S, I)]),
        ep.Model([ep.Flow(sp.Symbol(r"$\odd{"), None, 1)]),
    ],
    ids=["chain", "births", "loop and branch", "twin arrows", "odd name"],
)
def test_every_compartment_and_flow_is_drawn_and_described(model):
    picture = model.diagram()
    colours = {colour for _, colour in Image.open(io.BytesIO(picture.png)).getcolors(10**6)}
    for compartment in model.compartments:
        assert (*bytes.fromhex(ep.colour(compartment)[1:]), 255) in colours
        assert compartment.name in picture.alt
    assert picture.alt.count(" to ") >= sum(bool(f.source and f.target) for f in model.flows)
