from snakemake.cli import parse_args

from denguecast.workflow.scheduling import without_default_limit


def test_only_snakemakes_own_rate_limit_is_dropped(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    usual, chosen = (parse_args(given)[1] for given in ([], ["--max-jobs-per-timespan", "5/1s"]))
    assert usual.max_jobs_per_timespan is not None
    assert without_default_limit(usual.max_jobs_per_timespan) is None
    assert without_default_limit(chosen.max_jobs_per_timespan).max_jobs == 5
