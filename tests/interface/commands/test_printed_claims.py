"""Claims about numbers as a paper printed them."""

import minimaxlp as mm
from support import EXAMPLE


def test_a_printed_percentage_is_a_claim(tmp_path):
    mm.read(EXAMPLE).write(tmp_path / "model.lp")
    claims = (f'[[claim]]\nrun = "tolerance"\nfield = "tolerance"\nprinted = "{text}"\n' for text in ("45.5%", "45.4%"))
    (tmp_path / "claims.toml").write_text('model = "model.lp"\n' + "".join(claims))
    assert [claim.verdict for claim in mm.audit(tmp_path / "claims.toml").claims] == ["holds", "refuted"]
