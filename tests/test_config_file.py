import pytest

from denguecast.api.config_file import load_settings
from denguecast.core.errors import InputError


def settings_from(folder, text, *changes):
    (folder / "config.yaml").write_bytes(text if isinstance(text, bytes) else text.encode())
    return load_settings(folder, [("--config", change) for change in changes])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("sed: 2", "unknown key sed; did you mean seed?"),
        ("fit: {start: 2}", "unknown key fit.start; did you mean starts?"),
        ("starts: 2", "unknown key starts; see docs/settings.md"),
        ("sites: {a: {fil: a.csv}}", "unknown key sites.a.fil; did you mean file?"),
        ("sites: {a: {site: b}}", "sites.a.file is missing"),
        ("sites: {a: a.csv}", "sites.a: write its settings as"),
        ("sites: {a: {file: a.csv, from: 2003}}", "sites.a.from: '2003' is not a month"),
        ("sites: {a: {file: a.csv, forecast: {season_start: 13}}}", "season_start: 13 should be"),
        ("fit: {candidates: [sir/sine]}", "sir"),
        ("seed: -1", "seed: -1 should be"),
        ("format: 2", "format: 2 should be 1"),
        ("seed: 1\nseed: 2", "line 2: not valid YAML: 'seed' appears twice"),
        ("seed: 1\n\tfit: 2", "line 2: not valid YAML"),
        ("seed: !!python/object/apply:os.getpid []", "not valid YAML"),
        pytest.param("seed: " + "[" * 5000, "over the limit of 50 levels", id="nested"),
        ("- seed", "`key: value`"),
        (b"seed: \xff", "UTF-8"),
    ],
)
def test_a_mistake_is_one_line_naming_the_file_and_the_place(tmp_path, text, message):
    with pytest.raises(InputError) as error:
        settings_from(tmp_path, text)
    assert str(error.value).startswith("config.yaml")
    assert message in str(error.value)
    assert "\n" not in str(error.value)


def test_what_a_file_leaves_out_comes_from_the_shipped_one(tmp_path):
    settings = settings_from(tmp_path, "seed: 7\nforecast:\n")
    assert (settings.seed, list(settings.sites)) == (7, ["thailand", "bangkok", "vientiane"])


def test_sections_are_merged_but_sites_are_replaced(tmp_path):
    text = "forecast: {paths: 200}\nsites: {010: {file: a.csv}, no: {file: b.csv}}"
    settings = settings_from(tmp_path, text, {"forecast": {"season_start": "3"}})
    assert (settings.forecast.paths, settings.forecast.season_start) == (200, 3)
    assert list(settings.sites) == ["010", "no"]


def test_a_site_changes_only_the_forecast_keys_that_it_names(tmp_path):
    settings = settings_from(
        tmp_path,
        "forecast: {paths: 200, season_start: 3, incomplete_months: 2}\n"
        "sites: {a: {file: a.csv, forecast: {season_start: 6, incomplete_months: 0}}}",
    )
    own = settings.forecast_for(settings.sites["a"])
    assert (own.paths, own.season_start, own.incomplete_months) == (200, 6, 0)
