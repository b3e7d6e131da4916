import re
import unicodedata

from hypothesis import given
from hypothesis import strategies as st

from denguecast.workflow.folders import assign_folders

NAMES = st.lists(st.text(max_size=300) | st.text("aA/. é", max_size=3), unique=True, max_size=12)


def test_ordinary_names_are_kept():
    names = ["bangkok", "TH-10", "กรุงเทพมหานคร", "ວຽງຈັນ", "site_1"]
    assert assign_folders(names, {}) == {name: name for name in names}
    assert assign_folders(["Chiang Mai"], {}) == {"Chiang Mai": "Chiang-Mai"}


def test_names_that_the_results_folder_or_windows_needs_are_avoided():
    names = ["reproduce", "index.html", "run.json", ".denguecast", "NUL", "..", ""]
    assert not {*assign_folders(names, {}).values()} & {*names}


@given(NAMES)
def test_folders_are_safe_and_distinct_even_where_case_is_ignored(names):
    folders = assign_folders(names, {}).values()
    assert len({unicodedata.normalize("NFD", name).lower() for name in folders}) == len(names)
    for name in folders:
        assert not re.search(r"""[\s/\\.:*?"'<>|$`{}()&;\x00-\x1f]|^-|^$""", name)
        assert len(name.encode()) < 200


@given(NAMES, NAMES)
def test_a_published_folder_stays_with_its_site(earlier, later):
    before = assign_folders(earlier, {})
    after = assign_folders(later, {folder: site for site, folder in before.items()})
    for site, folder in after.items():
        assert folder == before[site] if site in before else folder not in before.values()
