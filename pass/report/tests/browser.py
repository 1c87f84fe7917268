"""The HTML report in Chromium, driven by mouse and keyboard. OCTALIAS names the command that writes the pages.

Every test also asserts that the page requested nothing, logged nothing and opened no dialog.
"""

import os
import re
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

from playwright.sync_api import Locator, expect, sync_playwright

MARKUP = [
    "<script>alert(1)</script>",
    "</script><b>bold</b>",
    "</textarea></title></style><!-- <script>",
    '"onload="alert(1)" \'onfocus=alert(1) autofocus=\'',
    "<img src=missing.png onerror=alert(1)>",
    "&lt;i&gt; &amp; &#60; &quot; ]]> -->",
    "${alert(1)} {data} \\u003c %3C #a&line=1+2 née \U0001f600",
]
FILLER = 3000
PROJECT = {
    "Tally.c": """\
int counts[16];
void tally(const unsigned char *text, int n) {
  for (int i = 0; i < n; i++)
    counts[text[i] & 15]++;
  counts[16] = 0;
}
void mark(int slot) {
  counts[slot] = 1;
  counts[slot + 1] = 2;
  counts[slot + 2] = 3; // octalias: ignore
}
void shift(void) {
  for (int i = 1; i < 16; i++) counts[i] = counts[i - 1];
  for (int i = 0; i < 16; i++) counts[i] = 0;
}
""",
    "long.c": "static int table[8];\nstatic void store(int slot) { table[slot] = 1; }\n"
    + f"// {'wide ' * 60}\n" * FILLER
    + "void run(void) { store(8); }\n",
    "many.c": "int cells[4];\n" + "".join(f"void f{k}(int i) {{ cells[i] = 0; }}\n" for k in range(40)),
}


def setUpModule() -> None:
    global browser, folder, project
    chromium = shutil.which(os.environ.get("CHROMIUM", "chromium"))
    assert chromium, "chromium is not on the PATH, and CHROMIUM does not name it"
    folder = Path(unittest.enterModuleContext(tempfile.TemporaryDirectory()))
    browser = unittest.enterModuleContext(sync_playwright()).chromium.launch(executable_path=chromium)
    unittest.addModuleCleanup(browser.close)
    project = report(PROJECT, status=1)


def report(files: dict[str, str], *flags: str, status: int) -> Path:
    """The page for these files, which are written to a new folder."""
    root = Path(tempfile.mkdtemp(dir=folder))
    for name, text in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(text, encoding="utf-8")
    command = [Path(os.environ["OCTALIAS"]).resolve(), "check", "--format=html", "-o", "page.html", *flags, *files]
    environment = {**os.environ, "XDG_CACHE_HOME": str(folder / "cache")}
    finished = subprocess.run(command, cwd=root, env=environment, capture_output=True, text=True)
    assert finished.returncode == status, finished.stderr
    return root / "page.html"


class PageTest(unittest.TestCase):
    def open(self, path: Path, fragment: str = "") -> None:
        self.page = self.enterContext(browser.new_page(viewport={"width": 1280, "height": 720}))
        self.main, self.nav = self.page.locator("main"), self.page.get_by_role("navigation")
        self.cards = self.main.locator(".card")
        events: list[str] = []
        for event in ["console", "pageerror", "dialog", "popup"]:
            self.page.on(event, lambda what: events.append(repr(what)))
        self.page.on("request", lambda request: request.url == path.as_uri() or events.append(request.url))
        self.addCleanup(self.assertEqual, events, [])
        self.page.goto(path.as_uri() + fragment)

    def line(self, number: int) -> Locator:
        return self.main.locator(f'.line[data-number="{number}"]')

    def box(self, caption: str) -> Locator:
        return self.page.get_by_role("checkbox", name=re.compile(f"^{caption} ?[0-9]"))

    def visit(self, name: str) -> None:
        self.nav.get_by_role("link").filter(has_text=name).click()
        self.assert_heading(name)

    def assert_heading(self, text: str) -> None:
        expect(self.main.get_by_role("heading", level=1)).to_have_text(text)


class Mouse(PageTest):
    def setUp(self) -> None:
        self.open(project)

    def test_the_overview_has_the_totals_and_the_overruns(self) -> None:
        expect(self.main.locator(".tiles b").first).to_have_text("2")
        expect(self.main.locator("td:first-child")).to_have_text(list(PROJECT))
        expect(self.main.locator(".card.overrun")).to_contain_text(["in tally at Tally.c:5", "in store at long.c:2"])

    def test_each_way_to_a_file_and_back(self) -> None:
        for there, back in [
            (self.nav.get_by_role("link", name="Tally.c"), self.nav.get_by_role("link", name="Overview").click),
            (self.main.get_by_role("link", name="Tally.c", exact=True), self.page.locator(".brand").click),
            (self.main.get_by_role("link", name="Tally.c:5"), self.page.go_back),
        ]:
            there.click()
            self.assert_heading("Tally.c")
            expect(self.page).to_have_title("Tally.c - octalias report")
            expect(self.nav.locator('[aria-current="true"]')).to_contain_text("Tally.c")
            self.assertEqual(self.main.locator(".line").all_text_contents(), PROJECT["Tally.c"].splitlines())
            back()
            self.assert_heading("Overview")

    def test_a_mark_opens_and_closes_its_own_finding(self) -> None:
        self.visit("Tally.c")
        outer, inner = (self.line(4).get_by_role("button", name=text) for text in ["counts[", "text[i]"])
        outer.click()
        expect(self.cards).to_contain_text(["update of counts is in bounds"])
        inner.click()
        expect(self.cards).to_have_text([re.compile("read of text is undecided")])
        expect(self.main.get_by_role("button", expanded=True)).to_have_text(["text[i]"])
        inner.click()
        expect(self.cards).to_have_count(0)

    def test_each_box_hides_and_shows_its_kind_alone(self) -> None:
        self.visit("Tally.c")
        labels = self.page.locator("#filters label").all()
        self.assertGreaterEqual(len(labels), 8)
        marks = self.main.locator("mark")
        count = marks.count()
        for label in labels:
            own = self.main.locator(f"mark.{label.get_attribute('class')}")
            expect(own).not_to_have_count(0)
            label.click()
            expect(own).to_have_count(0)
            expect(marks).not_to_have_count(0)
            label.click()
            expect(marks).to_have_count(count)

    def test_a_box_filters_the_overview_too(self) -> None:
        self.visit("Tally.c")
        self.box("out of bounds").uncheck()
        self.visit("Overview")
        expect(self.main.locator(".card.overrun")).to_have_count(0)
        expect(self.main.locator("th").nth(2)).to_have_text("possibly out of bounds")

    def test_the_search_narrows_files_in_any_case(self) -> None:
        search = self.page.get_by_role("searchbox")
        search.press_sequentially("tally")
        expect(self.nav.get_by_role("link")).to_contain_text(["Overview", "Tally.c"])
        expect(self.main.locator("td:first-child")).to_have_text(["Tally.c"])
        expect(self.main.locator(".card.overrun")).to_have_count(1)
        search.press_sequentially("ho")
        expect(self.nav.get_by_role("status")).to_have_text("No file matches.")
        search.press("Escape")
        expect(self.nav.get_by_role("link")).to_have_count(1 + len(PROJECT))

    def test_the_overview_keeps_its_open_groups_and_its_position(self) -> None:
        hidden, last = self.main.get_by_role("link", name="Tally.c:9"), self.main.locator(".card a").last
        expect(hidden).to_be_hidden()
        self.main.get_by_text("1 more warning depends on the parameter slot").click()
        last.click()
        self.assert_heading("many.c")
        self.page.go_back()
        expect(last).to_be_in_viewport()
        expect(hidden).to_be_visible()

    def test_links_reach_lines_that_are_far_apart(self) -> None:
        self.visit("long.c")
        self.main.locator(".shortcuts").get_by_role("link", name="2").click()
        self.cards.get_by_role("link", name=f"long.c:{FILLER + 3}").click()
        expect(self.line(FILLER + 3)).to_be_in_viewport()
        self.page.reload()
        expect(self.line(FILLER + 3)).to_be_in_viewport()

    def test_the_same_link_works_twice(self) -> None:
        self.visit("many.c")
        for _ in range(2):
            self.main.locator(".shortcuts").get_by_role("link", name="41").click()
            expect(self.cards).to_be_in_viewport()

    def test_nothing_is_cut_off_at_the_side(self) -> None:
        for width in [1280, 420]:
            self.page.set_viewport_size({"width": width, "height": 720})
            self.visit("long.c")
            for part in [self.page.locator("html"), self.main.locator(".source"), self.line(3)]:
                self.assertEqual(part.evaluate("node => node.scrollWidth - node.clientWidth"), 0)
            self.main.locator(".shortcuts a").click()
            self.cards.get_by_role("link").click()
            expect(self.line(FILLER + 3)).to_be_in_viewport()


class Keyboard(PageTest):
    def setUp(self) -> None:
        self.open(project)

    def tab_to(self, control: Locator, key: str = "Tab") -> None:
        for _ in range(30):
            self.page.keyboard.press(key)
            if control.evaluate("node => node === document.activeElement"):
                return
        self.fail(f"{key} does not reach {control}")

    def test_keys_open_and_close_a_finding(self) -> None:
        self.tab_to(self.main.get_by_role("link", name="Tally.c:5"))
        self.page.keyboard.press("Enter")
        expect(self.line(5).get_by_role("button")).to_be_focused()
        for key, count in [("Escape", 0), ("Escape", 0), ("Enter", 1), ("Enter", 0), ("Space", 1), ("Space", 0)]:
            self.page.keyboard.press(key)
            expect(self.cards).to_have_count(count)
        self.page.keyboard.press("Tab")
        expect(self.main.locator("mark:focus")).to_have_count(1)

    def test_keys_work_the_groups_and_the_boxes(self) -> None:
        self.tab_to(self.main.locator("summary"))
        self.page.keyboard.press("Enter")
        expect(self.main.get_by_role("link", name="Tally.c:9")).to_be_visible()
        self.tab_to(self.box("possibly out of bounds"), "Shift+Tab")
        self.page.keyboard.press("Space")
        expect(self.cards).to_have_count(2)

    def test_keys_scroll_the_file_that_was_chosen(self) -> None:
        self.tab_to(self.nav.get_by_role("link", name="many.c"), "Shift+Tab")
        self.page.keyboard.press("Enter")
        self.assert_heading("many.c")
        expect(self.line(41)).not_to_be_in_viewport()
        self.page.keyboard.press("End")
        expect(self.line(41)).to_be_in_viewport()


class Inputs(PageTest):
    def assert_no_markup(self) -> None:
        expect(self.page.locator("script")).to_have_count(2)
        expect(self.page.locator("img, textarea, [onload], [onerror], [onfocus], [autofocus]")).to_have_count(0)

    def test_sources_and_file_names_stay_text(self) -> None:
        files = {f"{text}.c": f"int a[1]; // {text}\nvoid f(void) {{ /* {text} */ a[1] = 0; }}\n" for text in MARKUP}
        self.open(report(files, status=1))
        self.assertCountEqual(self.main.locator("td:first-child").all_text_contents(), files)
        self.assert_no_markup()
        for name, text in files.items():
            self.visit(name)
            self.assertEqual(self.page.title(), f"{name} - octalias report")
            self.assertEqual(self.main.locator(".line").all_text_contents(), text.splitlines())
            self.main.get_by_role("button", name="a[1]", exact=True).click()
            expect(self.cards).to_contain_text(["write to a is out of bounds"])
            self.assert_no_markup()
        self.page.get_by_role("searchbox").fill(MARKUP[4])
        expect(self.nav.get_by_role("link")).to_have_count(2)

    def test_function_names_stay_text(self) -> None:
        names = ("".join(f"\\{byte:02X}" for byte in text.encode()) for text in MARKUP)
        body = "store i8 0, ptr getelementptr (i8, ptr @a, i64 4)\nret void"
        module = "@a = global [4 x i8] zeroinitializer\n" + "".join(
            f'define void @"{it}"() {{\n{body}\n}}\n' for it in names
        )
        self.open(report({"names.ll": module}, status=1))
        expect(self.cards.first).to_contain_text("this IR has no debug info")
        for view in ["Overview", "names.ll"]:
            self.visit(view)
            self.assertCountEqual(self.cards.locator("small code").all_text_contents(), MARKUP)
            self.assert_no_markup()

    def test_a_compiler_error_stays_text(self) -> None:
        self.open(report({"<b>.c": f"#error {MARKUP[4]}\n"}, status=2))
        expect(self.main.get_by_role("heading", name="Not analysed")).to_be_visible()
        expect(self.cards.locator("b")).to_have_text(["<b>.c"])
        expect(self.cards).to_contain_text(MARKUP[4])
        self.assert_no_markup()

    def test_a_baseline_and_nests_are_shown(self) -> None:
        files, baseline = {"Tally.c": PROJECT["Tally.c"]}, str(folder / "baseline.json")
        report(files, "--write-baseline", baseline, status=0)
        self.open(report(files, "--nests", "--baseline", baseline, status=0))
        expect(self.main).to_contain_text("Since the baseline:")
        expect(self.box("nests")).to_be_checked()
        self.visit("Tally.c")
        self.line(13).get_by_role("button", name="for").click()
        expect(self.main.locator(".card.nest")).to_contain_text("flow (1)")

    def test_an_address_that_names_nothing_shows_what_there_is(self) -> None:
        for fragment, heading in [("#file=<img src=x>&line=%", "Overview"), ("#file=Tally.c&line=999", "Tally.c")]:
            self.open(project, fragment)
            self.assert_heading(heading)
            self.assert_no_markup()


if __name__ == "__main__":
    unittest.main()
