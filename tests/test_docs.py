import re
import runpy
from pathlib import Path

import pytest

from denguecast.models.forcings import FORCINGS

ROOT = Path(__file__).parents[1]
MANUAL = sorted(ROOT.glob("docs/*.md"))
OTHER_PAGES = ("*.md", "benchmarks/*.md", "data/README.md", "data/*/README.md", "results/README.md")
PAGES = MANUAL + sorted(page for pattern in OTHER_PAGES for page in ROOT.glob(pattern))
SOURCES = (
    "Snakefile",
    "MLproject",
    "config.yaml",
    "profiles/*/*.yaml",
    "benchmarks/*.py",
    "pipeline/**/*.py",
    "pipeline/**/*.html",
    "pipeline/**/*.smk",
)


def page_id(page):
    return page.relative_to(ROOT).as_posix()


def anchors(page):
    prose = re.sub(r"```.*?```", "", page.read_text("utf-8"), flags=re.DOTALL)
    headings = re.findall(r"^#+ (.*)", prose, re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def leads_somewhere(link, source, folder):
    path, _, anchor = link.partition("#")
    target = folder / path if path else source
    return target.exists() and (not anchor or anchor in anchors(target))


@pytest.fixture(scope="module")
def generator():
    return runpy.run_path(str(ROOT / "docs" / "generate.py"))


@pytest.mark.parametrize("page", PAGES, ids=page_id)
def test_every_link_and_picture_leads_somewhere(page):
    links = re.findall(r'(?:\]\(|src=")(?!http)([^)"]+)', page.read_text("utf-8"))
    assert [link for link in links if not leads_somewhere(link, page, page.parent)] == []


@pytest.fixture(scope="module")
def project_paths():
    folders = (".ci", "benchmarks", "data", "docs", "pipeline", "profiles", "tests")
    paths = [*ROOT.iterdir(), *(path for name in folders for path in (ROOT / name).rglob("*"))]
    return [f"/{page_id(path)}" for path in paths]


@pytest.mark.parametrize("page", PAGES, ids=page_id)
def test_every_path_of_the_project_that_a_page_names_exists(page, project_paths):
    """A path may be given from any folder. Results and users' files are not the project's."""
    source_file = r"[\w./-]+\.(?:py|pyi|po|css|js|toml|md)\b"
    in_our_folder = (
        r"(?:\.ci|benchmarks|docs|pipeline|profiles|tests|data/example|templates)/[\w./-]*"
    )
    text = re.sub(r"https?://\S+|FILE\.py", "", page.read_text("utf-8"))
    named = re.findall(rf"(?<![\w./-])(?:{source_file}|{in_our_folder})", text)
    endings = {"/" + path.replace("../", "").rstrip("./") for path in named}
    assert [end for end in endings if not any(path.endswith(end) for path in project_paths)] == []


def test_an_officers_three_pages_have_at_most_3000_words():
    pages = [ROOT / "docs" / f"{name}.md" for name in ("walkthrough", "your-data", "reports")]
    assert sum(len(page.read_text("utf-8").split()) for page in pages) <= 3000


def test_every_page_that_the_code_names_exists():
    mentions = [
        (link, source)
        for pattern in SOURCES
        for source in ROOT.glob(pattern)
        for link in re.findall(r"docs/[\w-]+\.md(?:#[\w-]+)?", source.read_text("utf-8"))
    ]
    assert mentions
    assert [mention for mention in mentions if not leads_somewhere(*mention, ROOT)] == []


def test_the_readme_lists_every_page():
    readme = (ROOT / "README.md").read_text("utf-8")
    contents = readme.partition("## Documentation")[2]
    assert [page.name for page in MANUAL if f"(docs/{page.name})" not in contents] == []


@pytest.mark.parametrize("page", MANUAL, ids=page_id)
def test_the_generated_tables_are_up_to_date(page, generator):
    text = page.read_text("utf-8")
    assert generator["regenerated"](text) == text, "run: python docs/generate.py"


def test_every_generated_table_stands_once_in_the_manual(generator):
    marked = [name for p in MANUAL for name in generator["BLOCK"].findall(p.read_text("utf-8"))]
    assert sorted(marked) == sorted(generator["TABLES"])


def test_a_stale_table_is_replaced_and_the_text_around_it_kept(generator):
    stale = "Before.\n<!-- generated: settings -->\n| `gone` | 1 | |\n<!-- end -->\nAfter.\n"
    lines = generator["regenerated"](stale).splitlines()
    assert (lines[0], lines[-1]) == ("Before.", "After.")
    assert not any("`gone`" in line for line in lines)
    assert any(line.startswith("| `fit.seasons.summer` | `[3, 4]` | Summer") for line in lines)


def test_every_forcing_has_its_formula_in_the_manual():
    page = (ROOT / "docs" / "models.md").read_text("utf-8")
    assert [name for name in FORCINGS if f"\n| `{name}` | " not in page] == []


def test_each_rule_is_named_after_its_command_and_its_log_after_it():
    rules = re.split(r"^(?:rule|checkpoint) ", (ROOT / "Snakefile").read_text("utf-8"), flags=re.M)
    commands = {
        rule.partition(":")[0]: (command[1], re.search(r'"(\w+)\.log"', rule)[1])
        for rule in rules[1:]
        if (command := re.search(r"--log \{log:q\} ([\w-]+)", rule))
    }
    assert len(commands) > 10
    assert commands == {name: (name.partition("_")[0], name) for name in commands}
