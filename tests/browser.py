"""Open a page in headless Chromium."""

import html
import json
import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

import pytest

FLAGS = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
WATCH = "<script>errors = []; addEventListener('error', e => errors.push(e.message));</script>"
ASK = """<script>addEventListener("load", async () => {
  const $ = (s) => document.querySelector(s), $$ = (s) => [...document.querySelectorAll(s)];
  const answer = await (async () => { SCRIPT })().catch((e) => { errors.push(String(e)); });
  const pre = Object.assign(document.createElement("pre"), { id: "answer" });
  pre.textContent = JSON.stringify({ answer, errors });
  document.body.replaceChildren(pre);
});</script>"""


def chromium(page, *flags):
    program = next(filter(None, map(shutil.which, ("chromium", "google-chrome"))), None)
    if not program:
        pytest.skip("Chromium is not installed")
    as_root = ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        words = [program, *FLAGS, *as_root, f"--user-data-dir={profile}", *flags, page.as_uri()]
        return subprocess.run(words, capture_output=True, check=True, timeout=200).stdout.decode()


def ask(report, script):
    """What `script` returns in a copy of the page that lies alone in a folder."""
    text = report.read_text("utf-8").replace("<title>", f"{WATCH}<title>", 1)
    with tempfile.TemporaryDirectory() as folder:
        page = Path(folder, "alone.html")
        page.write_text(text + ASK.replace("SCRIPT", script), "utf-8")
        dom = chromium(page, "--virtual-time-budget=20000", "--dump-dom")
    found = json.loads(html.unescape(re.search(r'<pre id="answer">(.*?)</pre>', dom, re.S)[1]))
    assert found["errors"] == []
    return found["answer"]
