"""JupyterLab, in a real browser."""

import os
import re
import secrets
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager

from playwright.sync_api import expect

import faultbook
from faultbook.compendium.cli import main


@contextmanager
def jupyter_lab(folder):
    """The address of a notebook, in a JupyterLab that has settings of its own and asks the network for nothing."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port, token = probe.getsockname()[1], secrets.token_hex(16)
    own = {f"JUPYTER_{name}_DIR": str(folder / ".jupyter") for name in ("CONFIG", "DATA", "RUNTIME")}
    options = ["--no-browser", "--allow-root", "--ip=127.0.0.1", f"--port={port}", f"--IdentityProvider.token={token}"]
    options += ["--LabApp.news_url=None", "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"]
    options += ["--LabApp.extension_manager=readonly", "--ServerApp.log_level=ERROR"]
    with subprocess.Popen([sys.executable, "-m", "jupyterlab", *options], cwd=folder, env=os.environ | own) as server:
        try:
            while server.poll() is None:
                with socket.socket() as probe:
                    if not probe.connect_ex(("127.0.0.1", port)):
                        break
                time.sleep(0.2)
            yield lambda name: f"http://127.0.0.1:{port}/lab/tree/{name}?token={token}"
        finally:
            server.terminate()


def run_all(page, address):
    page.goto(address)
    expect(page.get_by_text("Python 3 (ipykernel) | Idle")).to_be_visible(timeout=120_000)
    page.get_by_role("menuitem", name="Run", exact=True).click()
    page.get_by_text("Run All Cells", exact=True).click()


def test_the_start_notebook_runs_in_jupyterlab_and_each_slider_changes_a_picture_that_is_saved(page, tmp_path):
    assert main(["init", str(tmp_path)]) == 0
    with jupyter_lab(tmp_path / "notebooks") as address:
        page.set_viewport_size({"width": 1300, "height": 6000})  # JupyterLab draws only the cells in view.
        run_all(page, address("00-start.ipynb"))
        sliders, pictures = (
            page.locator(".noUi-base"),
            page.locator(".jp-OutputArea-child:has(.faultbook-view) + * img"),
        )
        expect(sliders.or_(page.locator("[data-mime-type$='stderr']")).first).to_be_visible(timeout=180_000)
        expect(pictures).to_have_count(3, timeout=120_000)
        for bar, picture in zip(sliders.all(), pictures.all(), strict=True):
            before = picture.get_attribute("src")
            bar.click(position={"x": bar.bounding_box()["width"] - 10, "y": 2})
            expect(picture).not_to_have_attribute("src", before, timeout=60_000)
            assert picture.bounding_box()["height"] > 200
        expect(page.locator(".jp-OutputArea table")).to_have_count(3)
        expect(page.locator("[data-mime-type$='stderr']")).to_have_count(0)
        page.keyboard.press("Control+s")
        expect(page.get_by_text("Saving completed")).to_be_visible(timeout=30_000)
        shutil.copyfile(tmp_path / "notebooks/00-start.ipynb", tmp_path / "notebooks/saved.ipynb")
        page.goto(address("saved.ipynb") + "&reset")
        lost = page.get_by_text("Error displaying widget")
        expect(lost).to_have_count(3, timeout=60_000)
        assert not any(each.is_visible() for each in lost.all())
        assert [each.is_visible() for each in pictures.all()] == [True] * 3


def test_a_method_notebook_runs_in_jupyterlab_as_it_is_opened(page, tmp_path):
    assert main(["init", str(tmp_path)]) == 0
    with jupyter_lab(tmp_path / "notebooks") as address:
        page.set_viewport_size({"width": 1300, "height": 14000})
        run_all(page, address("methods/moment-tensor.ipynb"))
        errors, end = page.locator("[data-mime-type$='stderr']"), page.get_by_text(re.compile("^Report: "))
        expect(end.or_(errors).first).to_be_visible(timeout=400_000)
        expect(errors).to_have_count(0)
        expect(page.locator(".jp-RenderedImage img")).to_have_count(3)
    assert faultbook.load(tmp_path / "notebooks/methods/runs/moment-tensor").evidence == "synthetic"
