"""The stages' warnings, in Thai."""

import ast
import re
from pathlib import Path

import pytest

import denguecast
from denguecast.core import shipped
from denguecast.core.errors import InputError
from denguecast.core.notes import text_of
from denguecast.report.formatting import translate
from denguecast.report.translation import using_language

MADE = sorted((Path(__file__).parents[1] / "ingest" / "made").glob("*.csv"))
COUNTS = [300 + 7 * n * n % 101 for n in range(35)]
_AS_TYPED = re.compile(r"""'[^']*'|`[^`]*`|--[\w-]+( [\w=:/.-]+)?|\S+\.csv|incomplete_weeks""")
_WARNS = re.compile(r"\.warn\b|^tell$|^(Refusal|NotData|Ambiguity)Error$")


def plain_warnings(tree):
    """Lines at which a warning, or a refusal that may become one, is given as plain text."""
    assigned = {}
    for node in sorted(ast.walk(tree), key=lambda node: getattr(node, "lineno", 0)):
        if isinstance(node, ast.Assign):
            assigned[ast.unparse(node.targets[0])] = node.value
        elif isinstance(node, ast.Call):
            called = ast.unparse(node.func)
            is_warning = called == "Note" and "warning" in ast.unparse(node.args[0])
            texts = node.args[1:2] if is_warning else node.args[:2] * bool(_WARNS.search(called))
            for text in (assigned.get(ast.unparse(text), text) for text in texts):
                if isinstance(text, ast.Constant | ast.JoinedStr | ast.BinOp):
                    yield node.lineno


def test_no_stage_warns_in_plain_text():
    sample = 'Note("warning", f"{x}")\nnotes.warn("x")\nnotes.warn(phrase("x"))'
    assert list(plain_warnings(ast.parse(sample))) == [1, 2]
    stages = [shipped.PACKAGE / n for n in ("ingest", "fit", "analysis", "forecast", "workflow")]
    assert all(stage.is_dir() for stage in stages)
    found = [
        f"{path.relative_to(shipped.PACKAGE)}:{line}"
        for stage in stages
        for path in stage.rglob("*.py")
        for line in plain_warnings(ast.parse(path.read_text("utf-8")))
    ]
    assert found == [], "use phrase(), so that pages can translate it"


def test_awkward_files_warnings_and_refusals_leave_no_english():
    said = []
    for path in MADE:
        try:
            sites = denguecast.read_sites(path)
        except InputError as error:
            said.append(text_of(error))
        else:
            said += [note for site in sites for note in site.notes if note.level == "warning"]
    assert len(said) > 10
    with using_language("th"):
        assert [
            t for t in map(translate, said) if re.search("[a-z]{3}", _AS_TYPED.sub("", t))
        ] == []


@pytest.fixture
def thai_warnings(tmp_path):
    def read(counts, more=""):
        rows = "".join(f"{2018 + n // 12}-{n % 12 + 1:02},{c}\n" for n, c in enumerate(counts))
        (path := tmp_path / "50% {a}.csv").write_text(f"month,cases\n{rows}{more}")
        [site] = denguecast.read_sites(path)
        with using_language("th"):
            return [translate(note) for note in site.notes if note.level == "warning"]

    return read


def test_a_month_to_read_is_buddhist_and_one_to_type_is_not(thai_warnings):
    [text] = thai_warnings([*COUNTS, 3])
    assert "ธ.ค. 2563" in text and "--missing 2020-12:2020-12" in text


def test_a_refusal_inside_a_warning_names_the_file_once_and_keeps_the_cell(thai_warnings):
    texts = thai_warnings([*COUNTS[:20], "{x} %s", *COUNTS[20:]], "2018-03,7\n")
    assert all(
        re.match(r"50% {a}.csv[:,] แถว ", text) and text.count(".csv") == 1 for text in texts
    )
    assert any("'{x} %s' ในคอลัมน์ 'cases' ไม่ใช่ตัวเลข" in text for text in texts)
    assert any("แถว 38: ซ้ำกับแถว 4" in text for text in texts)
