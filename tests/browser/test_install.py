"""The wheel, installed in a clean environment outside the checkout. It needs a package index, so only CI runs it."""

import os
import subprocess
import sys

import pytest
from playwright.sync_api import expect

from tests.browser.lab import ask, launch, run_all
from tests.browser.test_course import FAULTS, NAMES
from tests.support import ROOT


@pytest.mark.skipif(not os.environ.get("CI"), reason="set CI=true to build and install the wheel")
def test_the_wheel_carries_a_course_that_runs(tmp_path):
    programs = tmp_path / "environment" / ("Scripts" if os.name == "nt" else "bin")
    subprocess.run([sys.executable, "-m", "venv", programs.parent], check=True)
    subprocess.run([programs / "pip", "wheel", "--quiet", "--no-deps", "--wheel-dir", tmp_path, ROOT], check=True)
    subprocess.run([programs / "pip", "install", "--quiet", *tmp_path.glob("estimkit-*.whl")], check=True)
    with launch(tmp_path, [programs / "estimkit"]) as lab, lab.open("lessons/10_your_own_data.ipynb") as page:
        assert all((lab.folder / name).read_bytes() == (ROOT / name).read_bytes() for name in NAMES)
        run_all(page)
        page.locator(".ek-IncidenceEditor .ek-cell").nth(3).click()
        expect(page.locator(".ek-IncidenceEditor .ek-output")).to_contain_text("Rank 6")
        assert page.locator(FAULTS).count() == 0 and ask(page, "ek.__file__").startswith(str(programs.parent))
        assert ask(page, "check('10.1', 28.4).verdict, check('10.3', []).verdict") == "right wrong"
