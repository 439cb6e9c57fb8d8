import highspy
import pytest
from proofs import on_a_line

from spdp import InputError, Request, Stop
from spdp.models import write_model

# The near request alone is 4 long, and both are 18.
LINE = on_a_line(
    [Request("near", 5, 1, Stop("1"), Stop("2")), Request("far", 7, 1, Stop("8"), Stop("9"))]
)


@pytest.mark.parametrize("suffix", [".lp", ".mps", ".LP"])
@pytest.mark.parametrize(("min_profit", "distance"), [(None, 4), (12, 18)])
def test_another_solver_finds_the_shortest_plan_in_the_file(tmp_path, suffix, min_profit, distance):
    write_model(LINE, tmp_path / f"model{suffix}", min_profit=min_profit)
    path = (tmp_path / f"model{suffix}").rename(tmp_path / f"read{suffix.lower()}")
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(path))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(distance)
    assert "pickup_before_delivery" in path.read_text()


def test_an_unknown_suffix_or_an_empty_model_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"must end in \.lp or \.mps"):
        write_model(LINE, tmp_path / "model.txt")
    with pytest.raises(InputError, match="no request can be served"):
        write_model(on_a_line([]), tmp_path / "model.lp")
    assert not list(tmp_path.iterdir())
