import numpy as np
import pandas as pd
import pytest
from joblib import parallel_config

import stablets as st


def jobs(markets):
    """Columns, refits and bootstrap draws."""
    short = markets.iloc[:500]
    arma = st.StableARMA(short["wti"], order=(1, 0))
    return [
        lambda **o: st.EllipticalARMA(short, garch=(1, 1)).fit(**o).params.to_frame(),
        lambda **o: st.backtest(arma, start=300, refit=70, **o).forecasts,
        lambda **o: arma.fit().conf_int(method="bootstrap", draws=19, rng=1, **o),
    ]


def test_any_number_of_workers_gives_the_same_numbers(markets):
    for job in jobs(markets):
        pd.testing.assert_frame_equal(job(n_jobs=1), job(n_jobs=2), rtol=1e-12, atol=0)


@pytest.mark.filterwarnings(
    "ignore::DeprecationWarning", "ignore::ResourceWarning", "ignore::pytest.PytestUnraisableExceptionWarning"
)
def test_a_dask_cluster_takes_the_work_with_no_other_change(markets):
    distributed = pytest.importorskip("distributed")
    options = {"n_workers": 2, "threads_per_worker": 1, "processes": False, "host": "127.0.0.1", "protocol": "tcp://"}
    with (
        distributed.LocalCluster(dashboard_address="127.0.0.1:0", **options) as cluster,
        distributed.Client(cluster) as client,
    ):
        for job in jobs(markets):
            before = sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values())
            with parallel_config(backend="dask"):
                spread = job()
            counts = client.run(lambda dask_worker: dask_worker.state.executed_count).values()
            assert sum(counts) > before
            np.testing.assert_allclose(spread, job(), rtol=1e-12)
        assert min(counts) > 0


def test_the_bar_shows_only_when_asked_or_watched(markets, capsys):
    job = jobs(markets)[1]
    job()
    assert capsys.readouterr().err == ""
    job(progress=True)
    assert "refits" in capsys.readouterr().err
