"""Open a page in headless Chromium with the network blocked."""

import os
import re
import shutil
from contextlib import contextmanager

import pytest
from playwright.sync_api import sync_playwright

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]


_running = []


@contextmanager
def chromium():
    """The browser. Pages that are opened within this block share it, and so open sooner."""
    if _running:
        yield _running[0]
        return
    names = ("chromium", "chromium-browser", "google-chrome")
    program = os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, names)), None)
    if not program:
        pytest.skip("needs Chromium: put it on the PATH, or name it in CHROMIUM")
    with sync_playwright() as playwright:
        _running.append(playwright.chromium.launch(executable_path=program, args=QUIET))
        try:
            yield _running[0]
        finally:
            _running.pop().close()


@contextmanager
def opened(file, width=1280, served=None):
    """The page. On leaving, it must have made no request, logged no error and opened no dialog.

    With `served`, the page may ask for images, and each request is answered with that file.
    """
    faults = []
    with chromium() as browser:
        context = browser.new_context(viewport={"width": width, "height": 800}, offline=True)
        page = context.new_page()
        if served:
            page.route(re.compile("^https:"), lambda route: route.fulfill(path=served))
        else:
            page.on("request", lambda sent: sent.is_navigation_request() or faults.append(sent.url))
        page.on("console", lambda message: faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
        page.goto(file.as_uri())
        yield page
        context.close()
    assert [fault for fault in faults if not fault.startswith("data:")] == []
