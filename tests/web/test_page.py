import shutil

import numpy as np
import pytest
import soundfile
from selenium.webdriver.support.ui import WebDriverWait

import atros
from benchmarks.browser import chromium, serving
from tests.web.node import bundle

IN_A_WORKER = """
const code = `
  import { Recognizer } from "${location.origin}/site/atros/atros.js";
  const failure = await Recognizer.load("${location.origin}/missing.bundle").catch((error) => error.message);
  const home = await Recognizer.load("${location.origin}/site/task.bundle");
  const samples = new Int16Array(await (await fetch("${location.origin}/lamp.raw")).arrayBuffer());
  postMessage([failure, home.decode(samples, 16000).text]);`;
const worker = new Worker(URL.createObjectURL(new Blob([code], { type: "text/javascript" })), { type: "module" });
return new Promise((resolve) => (worker.onmessage = worker.onerror = (event) => resolve(event.data ?? event.message)));
"""


class Page:
    """Opened from the disk."""

    def __init__(self, browser, site):
        self.browser = browser
        browser.get_log("browser")
        browser.get((site / "index.html").as_uri())
        WebDriverWait(browser, 30, 0.05).until(lambda _: self["speak"].is_enabled() or self["error"].text)

    def __getitem__(self, id):
        return self.browser.find_element("id", id)

    def shows(self, id, text):
        WebDriverWait(self.browser, 30, 0.05).until(lambda _: text in self[id].text, f"no {text!r} in #{id}")


@pytest.fixture(scope="module")
def browser(folder, pcm):
    if not (shutil.which("chromium") and shutil.which("chromedriver")):
        pytest.skip("needs chromium and chromium-driver")
    soundfile.write(folder / "microphone.wav", np.pad(pcm["thermostat"], (8000, 48000)), 16000)
    fakes = "--use-fake-ui-for-media-stream", "--use-fake-device-for-media-stream"
    with chromium(*fakes, f"--use-file-for-fake-audio-capture={folder / 'microphone.wav'}") as browser:
        yield browser


def test_the_page_understands_the_microphone_and_a_file(browser, folder, flac):
    page, task = Page(browser, folder / "site"), atros.Task.load("tasks/home")
    sentences = page["sentences"].text.splitlines()
    assert len(sentences) == 5 and all(task.parse(sentence).accepted for sentence in sentences)
    page["speak"].click()
    page.shows("meaning", "setTemperature")
    assert page["text"].text == "set the thermostat to twenty one degrees"
    assert (page["entities"].text.split(), page["speak"].text) == (["degrees", "21"], "Speak")
    page["file"].send_keys(str(flac["room"]))
    page.shows("meaning", "Rejected")
    page["file"].send_keys(str(folder / "lamp.raw"))
    page.shows("error", "lamp.raw is not audio")
    assert browser.get_log("browser") == []  # nothing failed to load, and nothing broke the content policy


def test_a_users_text_stays_text(browser, flac, tmp_path):
    markup = "<img src=x> $bundle &amp;"
    task = tmp_path / f"{markup}.yaml"
    task.write_text(f"intents: {{a: ['turn on the {{b}}']}}\nslots: {{b: [{{say: lamp, value: '{markup}'}}]}}")
    bundle(task, "--web", tmp_path / "site")
    page = Page(browser, tmp_path / "site")
    page["file"].send_keys(str(flac["lamp"]))
    page.shows("meaning", f"b = {markup}")
    assert browser.title == markup and browser.find_elements("tag name", "img") == []


def test_the_library_works_in_a_worker(browser, folder):
    with serving(folder) as address:
        browser.get(f"{address}/site/atros/")
        failure = f"{address}/missing.bundle: the server answered 404; check the address"
        assert browser.execute_script(IN_A_WORKER) == [failure, "turn on the lamp"]
