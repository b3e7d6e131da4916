"""weather_effects.csv, and its table on the index."""

import pandas as pd

from denguecast.data.storage import save_series
from denguecast.report.index import write_index
from denguecast.report.site_summary import SUMMARY_FILE, IndexEntry, SiteSummary
from denguecast.studies.example import SITES, simulate_site


def test_five_sites_give_the_file_and_four_with_their_sum_remove_it(full, tmp_path):
    for number in range(5):
        SiteSummary.read(full.folder / SUMMARY_FILE).write(tmp_path / f"{number}" / SUMMARY_FILE)
        save_series(simulate_site(SITES[1], 96, number), tmp_path / f"{number}")
    entries = [IndexEntry(f"{n}", f"{n}", f"{n}", "ok", "", True) for n in range(5)]
    write_index(entries, tmp_path)
    table = pd.read_csv(path := tmp_path / "weather_effects.csv")
    assert list(table) == ["variable", "months_before", "change", "lower_90", "upper_90"]
    assert table["variable"].tolist() == ["rainfall"] * 5 + ["temperature"] * 5
    assert f"+{100 * table['change'][1]:.1f}%" in (tmp_path / "index.html").read_text("utf-8")

    fewer = [*entries[:4], IndexEntry("4", "4", "4", "ok", "", True, "total")]
    write_index(fewer, tmp_path)
    assert not path.exists()
    path.write_text("my own table")
    write_index(entries, tmp_path)
    assert path.read_text() == "my own table"
