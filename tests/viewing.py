"""Headless Chromium for the viewer's tests and its benchmark. Set CHROMIUM if it is not on PATH."""

import os
import shutil

from playwright.sync_api import Browser, Playwright, ViewportSize

LAPTOP: ViewportSize = {"width": 1366, "height": 768}
NAMES = [
    "chromium",
    "chromium-browser",
    "google-chrome",
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
    r"C:\Program Files\Google\Chrome\Application\chrome.exe",
]
FLAGS = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]


def find_chromium() -> str | None:
    return os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, NAMES)), None)


def launch(playwright: Playwright) -> Browser:
    root = hasattr(os, "geteuid") and os.geteuid() == 0  # Chromium's sandbox does not start as root
    return playwright.chromium.launch(executable_path=find_chromium(), args=FLAGS, chromium_sandbox=not root)
