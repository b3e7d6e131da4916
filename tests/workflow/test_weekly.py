import html
import json
import re

import pandas as pd
import pytest


def test_a_file_of_one_week_gives_the_whole_tables_forecast_and_a_round_on_record(unrun, weekly):
    weeks = weekly.periods.rename(columns={"first_day": "week_start"})[["week_start", "cases"]]
    site = unrun.results / "town"
    weeks[weeks["week_start"] < "2014-06-15"].to_csv(unrun.drop / "town.csv", index=False)
    for week in (None, "2014-06-16"):
        if week:
            new = weeks[weeks["week_start"] == week]
            new.to_csv(unrun.drop / f"town_{week}.csv", index=False)
        run = unrun.snakemake()
        assert run.returncode == 0, run.stderr
    assert "town: forecast done" in run.stderr
    assert not re.search("town: (fit|profile|analysis) done", run.stderr)
    assert set(pd.read_csv(site / "forecast-weekly.csv")["reference_date"]) == {"2014-06-22"}
    for folder in ("forecasts", "forecasts/weekly"):
        kept = sorted(path.name for path in (site / folder).glob("*.csv"))
        assert kept == ["2014-06-15.csv", "2014-06-22.csv"]
    assert not list(site.rglob("superseded"))
    assert list(pd.read_csv(site / "track_record.csv")["target_end_date"]) == ["2014-06-22"]
    page = html.unescape((site / "report.html").read_text("utf-8"))
    for words in ("Counts to 22 June 2014", "from counts to 15 June 2014", "Likely peak weeks"):
        assert words in page
    assert (site / "figures" / "weeks.png").is_file()
    assert "Counts to 22 June 2014" in (unrun.results / "index.html").read_text("utf-8")

    weeks[weeks["week_start"] < "2014-06-22"].to_csv(unrun.home / "town.csv", index=False)
    assert unrun.run("town.csv", "--out", "whole").returncode == 0
    updated, fresh = unrun.published("town"), unrun.published("../whole/town")
    # These tell of the files that were read, or of last week's forecast.
    of_the_past = {"series.json", "fits.json", "track_record.csv", "card.json", "report.html"}
    of_the_past.add("forecasts/sources/2014-06-22.json")
    assert {name for name in fresh if fresh[name] != updated[name]} <= of_the_past
    fitted = [
        json.loads((home / "town/fits.json").read_bytes())
        for home in (site.parent, unrun.home / "whole")
    ]
    for document in fitted:
        del document["series"]["notes"], document["series"]["deliveries"]
    assert fitted[0] == fitted[1]

    assert unrun.snakemake("--delete-all-output").returncode == 0
    assert not (site / "forecast-weekly.csv").exists()
    assert (site / "forecasts" / "weekly" / "2014-06-22.csv").is_file()


@pytest.mark.slow
def test_incomplete_weeks_reach_the_fit_and_the_forecast_of_a_run(unrun, weekly):
    weeks = weekly.periods.rename(columns={"first_day": "week_start"})[["week_start", "cases"]]
    table = weeks[weeks["week_start"] < "2014-06-08"]
    table.to_csv(unrun.home / "town.csv", index=False)
    run = unrun.run("town.csv", "--incomplete-weeks", "2")
    assert run.returncode == 0, run.stderr
    assert run.stderr.count(f"{table['cases'].sum():,.0f} in the file") == 1
    page = (unrun.results / "town" / "report.html").read_text("utf-8")
    assert "Counts from 2014-05-26 on were treated as lower bounds" in page
    assert "from 2014-05 on are incomplete" in page
