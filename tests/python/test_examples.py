import numpy as np
import pytest
from support import program

import screenmap
from screenmap import plot

# The benchmark is too long for a test, and has a command of its own.
EXAMPLES = sorted(
    path.stem for path in (program.ROOT / "campaigns").glob("*.yaml") if path.stem != "benchmark"
)


@pytest.mark.parametrize("name", EXAMPLES)
def test_an_example_runs_with_no_failed_point_and_can_be_drawn(name):
    program.screenmap("run", program.ROOT / f"campaigns/{name}.yaml", "-o", f"{name}.h5")
    results = screenmap.open(f"{name}.h5")
    statuses = set(np.unique(screenmap.words(results.status)))
    assert "solved" in statuses
    assert not statuses & {"failed", "pending", "invalid"}
    figure = plot.draw(results)
    figure.draw_without_rendering()
    assert figure.axes[0].has_data()
