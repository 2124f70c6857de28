"""Each kind of HTML report, as headless Chromium sees it."""
import html
import os
import re
import subprocess
import unittest
import xml.dom.minidom

from program import HOSTILE_NAME, ProgramTest, require


class Browser(ProgramTest):
    def page(self, command):
        self.write_hostile_study()
        self.run_program(command + " --out page")
        for picture in (self.folder / "page").glob("*.svg"):
            self.assertEqual(xml.dom.minidom.parse(str(picture)).documentElement.tagName, "svg")
        flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run",
                 "--disable-background-networking", "--disable-component-update", "--disable-sync",
                 f"--user-data-dir={self.folder / 'profile'}", "--dump-dom"]
        if os.geteuid() == 0:
            flags.append("--no-sandbox")
        dom = subprocess.run(["chromium", *flags, (self.folder / "page/report.html").as_uri()],
                             capture_output=True, encoding="utf-8", check=True, timeout=120).stdout
        self.assertNotRegex(dom, r"<script|<link|<img|https?://")
        self.assertIn("<svg", dom)
        self.assertIn("convstudy " + command, html.unescape(dom))
        if "hostile" in command:
            self.assertIn(HOSTILE_NAME, html.unescape(re.search("<h1>(.*)</h1>", dom)[1]))
        return dom

    def test_a_study_has_verdicts_slopes_and_settings(self):
        dom = self.page("hostile.json")
        for part in ['<td class="good">pass</td>', "stroke-dasharray", '"exact": "sin(x - t)"']:
            self.assertIn(part, dom)

    def test_growth_has_a_line_for_each_pair(self):
        words = html.unescape(re.sub("<.*?>", "", self.page("growth hostile.json --final-time 10")))
        self.assertRegex(words, r"θ\s=\s0.6, λ\s=\s0.6")

    def test_a_flux_map_marks_the_best_pair(self):
        dom = self.page("fluxmap hostile.json --theta 0.55..1:10 --lambda 0.55..1:10")
        self.assertIn("<title>best pair</title>", dom)
        self.assertIn("best only for this degree, mesh and wave", dom)

    def test_the_paper_has_its_concordance(self):
        self.assertEqual(self.page("paper").count(">differs</td>"), 60)


if __name__ == "__main__":
    require("chromium")
    unittest.main()
