"""Saving Choose changes only what the user changed."""

import copy

import numpy as np
import pandas as pd
import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st
from werkzeug.datastructures import MultiDict

from denguecast.core.errors import InputError
from denguecast.web import choices, forms
from denguecast.web.folder import Folder
from denguecast.web.launcher import write_launcher
from denguecast.web.preview import load_preview
from denguecast.web.server import guarded

MONTHS = pd.period_range("2019-01", periods=40, freq="M")
WRITTEN = {
    "combine": True,
    "population": 123456.5,
    "label": "The north",
    "until": "2021-12-15",
    "missing": ["2019-03:2019-04"],
    "site": ["nan", "Tak"],
    "forecast": {"incomplete_months": 1, "incomplete_weeks": 2},
}
TYPED = {
    "population": ("9,000", {"population": 9000}),
    "until": ("2022-01", {"until": "2022-01"}),
    "breaks": (["2020-06"], {"breaks": ["2020-06"]}),
    "site": (["0", "2"], {"site": ["Nan", "Loei"]}),
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    home, rng = tmp_path_factory.mktemp("choices"), np.random.default_rng(0)
    rows = pd.MultiIndex.from_product([["Nan", "Tak", "Loei"], MONTHS], names=["site", "month"])
    pd.DataFrame({"cases": rng.poisson(50, len(rows))}, rows).to_csv(home / "cases.csv")
    return Folder.at(home)


def opened(folder, entry):
    """Return the table, and its form as a browser would send it untouched."""
    if entry is not None:
        settings = {"sites": {"north": {"file": "cases.csv", **entry}}}
        (folder.home / "config.yaml").write_text(yaml.safe_dump(settings))
    (shown,) = map(load_preview, folder.tables().values())
    fields = choices.choice_fields(shown, folder)
    return shown, {"shown": forms.as_shown(fields)} | {f.name: f.value for f in fields}


def saved(folder, shown, form):
    choices.save(shown, folder, MultiDict(form), {})
    return yaml.safe_load((folder.home / "config.yaml").read_text())


@given(st.sets(st.sampled_from(list(WRITTEN))), st.sets(st.sampled_from(list(TYPED))))
def test_only_what_was_typed_changes(folder, written, typed):
    entry = {key: copy.deepcopy(WRITTEN[key]) for key in written}
    shown, form = opened(folder, entry)
    before = (folder.home / "config.yaml").read_bytes()
    settings = saved(folder, shown, form | {key: TYPED[key][0] for key in typed})
    for key in typed:
        entry |= TYPED[key][1]
    assert settings == {"sites": {"north": {"file": "cases.csv", **entry}}}
    assert typed or (folder.home / "config.yaml").read_bytes() == before


def test_an_old_form_keeps_a_newer_answer_and_cannot_overwrite_it(folder):
    shown, old = opened(folder, {})
    saved(folder, shown, old | {"until": "2021-06"})
    shown = opened(folder, None)[0]
    assert saved(folder, shown, old | {"total": "All"})["sites"]["north"]["until"] == "2021-06"
    with pytest.raises(InputError, match="out of date"):
        saved(folder, shown, old | {"until": "2021-09"})


def test_a_scenario_is_added_and_removed(folder):
    shown, form = opened(folder, {})
    asked = {
        "scenario_change": "vector_recruitment",
        "scenario_percent": "30%",
        "scenario_name": "No",
    }
    scenario = [{"change": "vector_recruitment", "times": 0.7}]
    assert saved(folder, shown, form | asked)["scenarios"] == {"No": scenario}
    shown, form = opened(folder, None)
    assert "scenarios" not in saved(folder, shown, form | {"scenarios": []})


def test_the_launcher_leaves_a_users_file_alone(tmp_path):
    path = write_launcher(tmp_path)
    assert "denguecast serve" in path.read_text()
    path.write_text("mine")
    assert write_launcher(tmp_path).read_text() == "mine"


def test_a_stale_key_is_told_so_in_the_users_language(folder):
    from denguecast.web.app import create_app
    from denguecast.web.runs import Runs

    opened(folder, {})
    client = guarded(create_app(folder, Runs(folder)), "127.0.0.1", "new").test_client()
    headers = {"Host": "127.0.0.1", "Accept-Language": "th"}
    assert client.get("/?key=new", headers=headers).status_code == 200
    client.delete_cookie("denguecast-127.0.0.1", domain="127.0.0.1")
    reply = client.get("/?key=old", headers=headers)
    assert (reply.status_code, "ที่อยู่" in reply.text) == (403, True)


def test_a_first_run_of_many_places_is_offered_as_an_outlook_with_a_button_for_the_rest(server):
    names = [f"town {letter}" for letter in "abcdefghijkl"]
    rows = pd.MultiIndex.from_product([names, MONTHS], names=["site", "month"])
    cases = pd.DataFrame({"cases": np.random.default_rng(0).poisson(50, len(rows))}, rows)
    check = server.drop("towns.csv", cases.to_csv())
    assert '"outlook" selected' in server.get("/choices?" + check.url.partition("?")[2]).text
    server.post("/run", {"full_site": "town b"})
    server.post("/run", {"action": "stop"})
    assert yaml.safe_load((server.home / "config.yaml").read_text())["full_sites"] == ["town b"]
