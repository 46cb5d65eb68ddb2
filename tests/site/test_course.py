"""An instructor's course, built once, and then searched."""

import html
import json
import os
import re
import subprocess
import sys
import zipfile

import pytest
from bs4 import BeautifulSoup

import problems
from publishing import exercises, labels
from tests.book.source import PAGES
from tests.examples import ROOT
from tests.site.conftest import SITE, pdf_text
from tests.site.test_pages import broken_links, parsed

pytestmark = pytest.mark.xdist_group("course")

TITLE = r"<i>Nerves</i> &amp; *$x$* \(y\) {{ z }} 100%"
INSTRUCTOR, TERM = "Zoë O'Neil <script>alert(1)</script>", "$term `2027`"
BYLINE = f"{TITLE} · {INSTRUCTOR} · {TERM}"
THREE, SIX = "03-steady-state", "06-three-rules"
WITHHELD = [exercises.of(PAGES[THREE])[3], exercises.of(PAGES[THREE])[0], *exercises.of(PAGES[SIX])]
BUILD = """
import pathlib, sys
from publishing import course, course_file
course.build(course_file.read(pathlib.Path(sys.argv[1])), pathlib.Path(sys.argv[2]))
"""


@pytest.fixture(scope="module")
def course(browser, site, tmp_path_factory):
    folder = tmp_path_factory.mktemp("course")
    texts = {"title": TITLE, "instructor": INSTRUCTOR, "term": TERM}
    lines = [f"{key}: {json.dumps(text)}" for key, text in texts.items()]
    lines += ["chapters: [6, 3]", "withhold: [3.1, 3.4, 6]", "seed: 17"]
    (folder / "mine.yml").write_text("\r\n".join(lines), encoding="utf-8-sig")
    (folder / "site").mkdir()
    (folder / "site" / "stale.html").touch()
    environment = os.environ | {"GITHUB_REPOSITORY": "owner/name"}
    command = [sys.executable, "-c", BUILD, folder / "mine.yml", folder]
    run = subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr[-3000:]
    return folder


def squeezed(text):
    return re.sub(r"\\n|\\u00a0|[^\w.]", "", html.unescape(text))


def everything_in(folder):
    """The letters and digits of every file, with and without its mark-up."""
    found = {}
    for path in (path for path in folder.rglob("*") if path.is_file()):
        if path.suffix == ".pdf":
            text = pdf_text(path)
        elif path.suffix in (".zip", ".whl"):
            with zipfile.ZipFile(path) as archive:
                text = b"".join(map(archive.read, archive.namelist())).decode(errors="replace")
        else:
            text = path.read_text(encoding="utf-8", errors="replace")
        if path.suffix == ".html":
            text += re.sub(r"<[^>]*>", "", text)
        found[path.relative_to(folder).as_posix()] = squeezed(text)
    return found


def traces(exercise, page):
    """Runs of a solution's words, its equations, its code and output, and its checks' answers."""
    box = parsed(page).find(id=exercise.label)
    solution = box.find_next(class_="solution")
    found = [line for part in solution.select("pre") for line in part.get_text().splitlines()]
    found += [words for p in solution.select("p:not([class])") for words in p.strings]
    found += [latex for latex, _ in labels.DISPLAY.findall(exercise.rest)]
    for form in box.select(".cable-question"):
        right, *wrong = json.loads(form["data-question"])["replies"]
        found += [str(right["low"]), form.p.get_text()]
    return {squeezed(text) for text in found}


def test_a_withheld_solution_is_nowhere_in_the_students_folder(course):
    students, teacher = (everything_in(course / name) for name in ("site", "instructor"))
    # Some lines of a solution, such as an import, also stand where they give nothing away.
    labelled = {exercise.label for exercise in WITHHELD}
    shown = [exercises.withholding(text, labelled) for text in PAGES.values()]
    shown = (
        squeezed(" ".join(shown))
        + students["notebooks.zip"][: students["notebooks.zip"].index("cells")]
    )
    for exercise in WITHHELD:
        name = THREE if exercise.label in PAGES[THREE] else SIX
        secrets = traces(exercise, SITE / "chapters" / f"{name}.html")
        secrets = {secret for secret in secrets if len(secret) >= 12 and secret not in shown}
        assert len(secrets) >= 3
        assert not [(path, s) for path, text in students.items() for s in secrets if s in text]
        for path in (f"chapters/{name}.html", f"handouts/{name}-solutions.pdf", "notebooks.zip"):
            assert any(secret in teacher[path] for secret in secrets), (path, exercise.label)

    # The index holds single words. This one is only in the solution of 3.1.
    assert ["forget" in texts["searchindex.js"] for texts in (students, teacher)] == [False, True]
    notes = [
        (course / name / "slides" / f"{SIX}.html").read_text("utf-8")
        for name in ("site", "instructor")
    ]
    assert ["<aside" in text for text in notes] == [False, True]
    assert f"handouts/{SIX}-solutions.pdf" not in students
    assert (
        students[f"handouts/{THREE}-solutions.pdf"].count("Solutionto")
        == len(exercises.of(PAGES[THREE])) - 2
    )


def test_the_marked_problems_go_to_the_students_and_their_keys_to_the_instructor(course):
    students, public = everything_in(course / "site"), [path.name for path in SITE.rglob("*")]
    assert not [name for name in public if "marked" in name]
    sheet = squeezed(pdf_text(course / "site/handouts/marked-06.pdf"))
    key = squeezed(pdf_text(course / "instructor/handouts/marked-06-key.pdf"))
    for problem in problems.marked(6, 17):
        assert all(f"{value:g}" in sheet for value in problem.given.values())
        for answer in map(squeezed, re.findall(r"\*\*(.*?)\*\*", problem.key, re.DOTALL)):
            assert answer in key
            assert not [
                path for path, text in students.items() if "marked" in path and answer in text
            ]
    assert not [path for path in students if "key" in path and "_static" not in path]


@pytest.mark.parametrize("folder", ["site", "instructor"])
def test_only_the_chosen_chapters_are_there_under_their_own_numbers(course, folder):
    site = course / folder
    numbered = {path.name[:2] for path in site.rglob("[0-9][0-9]-*")}
    assert numbered == {"03", "06"}
    assert not (site / "stale.html").exists()
    for path in (site / "chapters").glob("*.html"):
        assert not broken_links(path)
        assert "owner/name" not in path.read_text(encoding="utf-8")

    def name_of(part):
        return part.span["id"] if part.name == "figure" else part["id"]

    def numbers(root, name):
        page = parsed(root / "chapters" / f"{name}.html").article
        parts = page.select("div.math[id], figure[id], [id^=ex-], section[id]")
        kinds = ".eqno, .caption-number, .section-number"
        return {name_of(part): found.text for part in parts if (found := part.select_one(kinds))}

    for name in (THREE, SIX):
        ours, public = numbers(site, name), numbers(SITE, name)
        assert len(ours) > 20
        assert ours == {label: public[label] for label in ours}
    text = " ".join(parsed(site / "chapters" / f"{SIX}.html").get_text().split())
    assert f"{labels.names()['eq-loaded-ends']} of the full book" in text
    assert "the loaded two-port (chapter 5 of the full book)" in text


def test_the_title_name_and_term_are_everywhere_and_stay_text(course, browser):
    page, site = browser.new_page(), course / "site"
    page.on("dialog", lambda dialog: pytest.fail("the instructor's name ran as a script"))
    for path in ("chapters/index.html", f"chapters/{SIX}.html", f"slides/{SIX}.html"):
        page.goto((site / path).as_uri())
        page.evaluate("async () => { await window.MathJax?.startup?.promise; }")
        assert page.locator(".byline").text_content() == BYLINE
        assert TITLE in page.title()
        if path.startswith("chapters"):
            assert page.locator(".logo__title").first.text_content().strip() == TITLE
            assert page.locator(".bd-sidenav__home-link a").text_content().strip() == TITLE
            assert page.locator("i:text('Nerves')").count() == 0
    page.close()
    assert not [path for path in site.rglob("*.html") if "<i>Nerves" in path.read_text("utf-8")]
    assert parsed(site / "chapters/index.html").article.h1.get_text().rstrip("#") == TITLE
    for path in course.rglob("*.pdf"):
        assert "".join(BYLINE.split()) in "".join(pdf_text(path).split()), path
    for path in (site / "notebooks").glob("*.ipynb"):
        first = "".join(json.loads(path.read_text(encoding="utf-8"))["cells"][0]["source"])
        assert not set("$\\`{") & set(first)
        assert BYLINE in BeautifulSoup(first, "html.parser").get_text()
