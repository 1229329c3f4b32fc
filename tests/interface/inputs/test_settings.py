"""``set`` gives values to the model's parameters in every command, and to those of a loss."""

import warnings
from fractions import Fraction as F

import pytest

import minimaxlp as mm
from minimaxlp.commands.catalogue import COMMANDS
from support import CASES

DISPATCH = CASES / "dispatch.lp"
LOSS = {"radius": "load=20", "loss": "w*Abs(e)"}


def test_every_command_of_a_model_takes_it():
    for name, command in COMMANDS.items():
        flags = {parameter.name for parameter in command.parameters}
        assert ("set" in flags) == ("model" in flags), name


@pytest.mark.parametrize("given", [{"load": 120, "gas": "9"}, ["load=120", "gas=9"], "load=120, gas=9"])
def test_its_forms(given):
    assert mm.solve(DISPATCH, set=given).objective == 2410


def test_the_last_value_counts():
    with pytest.warns(mm.InputWarning, match="the last counts"):
        model = mm.read(DISPATCH, set=["gas=1", "load=120,gas=2", "gas=9"])
    assert (model.parameters["load"], model.parameters["gas"]) == (120, 9)


@pytest.mark.parametrize("given", ["w=20,gas=9", "gas=9,w=20", ["w=load=20", "gas=9"], {"w": 20, "gas": 9}])
def test_it_is_shared_with_a_loss(given):
    expected = mm.plan(mm.read(DISPATCH).subs(gas=9), radius="load=20", penalty="l1", weights=20)
    assert mm.plan(DISPATCH, **LOSS, set=given).objective == expected.objective


def test_a_name_that_the_loss_uses_too_is_refused():
    with pytest.raises(mm.InputError, match="cannot tell which"):
        mm.plan(DISPATCH, radius="load=20", loss="gas*Abs(e)", set="gas=2")


@pytest.mark.parametrize("command", [mm.solve, lambda model, **given: mm.plan(model, cost_radius=1, **given)])
def test_an_unknown_name(command):
    with pytest.raises(mm.InputError, match="did you mean 'load'"):
        command(DISPATCH, set="lod=2")


def test_a_certificate_needs_the_same_values():
    with warnings.catch_warnings(action="error"):
        certificate = mm.solve(DISPATCH, set={"wind": F(1, 2)}).certificate
    assert mm.verify(DISPATCH, certificate, set="wind=0.5").valid
    assert "give the same values" in mm.verify(DISPATCH, certificate).reason
