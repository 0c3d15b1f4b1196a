import base64
import re
import shutil
import wave
from itertools import combinations
from pathlib import Path

import pytest
from selenium.webdriver import Chrome, ChromeOptions, ChromeService
from selenium.webdriver.support.ui import Select, WebDriverWait

DROP = """
const dataTransfer = new DataTransfer();
dataTransfer.items.add(new File([Uint8Array.from(atob(arguments[0]), (c) => c.charCodeAt(0))], arguments[1]));
document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
"""
WRITE = "arguments[0].value = arguments[1]; arguments[0].dispatchEvent(new Event('input'))"
BOXES = "return Array.from(document.querySelectorAll(arguments[0]), (found) => found.getBoundingClientRect())"
EXPLAIN = "return import('./page/reasons.js').then(({ explain }) => arguments[0].map(explain))"
PHONE = {"width": 360, "height": 640, "deviceScaleFactor": 1, "mobile": True}
DESKTOP = {"width": 1280, "height": 800, "deviceScaleFactor": 1, "mobile": False}


def overlap(one, other):
    sides = ("left", "right"), ("top", "bottom")
    return all(one[low] < other[high] and other[low] < one[high] for low, high in sides)


class Page:
    def __init__(self, browser, server, screen=DESKTOP):
        self.browser = browser
        browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", screen)
        browser.get_log("browser")
        browser.get(f"http://{server.address}/")

    def __getitem__(self, id):
        return self.browser.find_element("id", id)

    def shows(self, id, text):
        WebDriverWait(self.browser, 30, 0.1).until(lambda _: text in self[id].text, f"no {text!r} in #{id}")

    def drop(self, data, name):
        self.browser.execute_script(DROP, base64.b64encode(data).decode(), name)

    def write(self, task):
        self.browser.execute_script(WRITE, self["editor"], task)
        self["apply"].click()

    def first_choice(self, id):
        return WebDriverWait(self.browser, 30, 0.1).until(lambda _: self[id].find_element("tag name", "button"))

    def boxes(self, selector):
        return self.browser.execute_script(BOXES, selector)

    def shows_speak(self, screen):
        [box] = self.boxes("#speak")
        return box["top"] >= 0 and box["bottom"] <= screen["height"] and box["right"] <= screen["width"]


@pytest.fixture(scope="module")
def browser(tmp_path_factory, pcm):
    chromium, driver = shutil.which("chromium"), shutil.which("chromedriver")
    if not (chromium and driver):
        pytest.skip("needs chromium and chromium-driver")
    microphone = tmp_path_factory.mktemp("microphone") / "speech.wav"
    with wave.open(str(microphone), "wb") as file:
        file.setparams((1, 2, 16000, 0, "NONE", ""))
        file.writeframes(bytes(16000) + pcm["thermostat"] + bytes(96000))
    options = ChromeOptions()
    options.binary_location = chromium
    for flag in (
        "--headless",
        "--no-sandbox",  # CI runs as root
        "--disable-gpu",
        "--no-proxy-server",
        "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
        "--mute-audio",
        "--use-fake-ui-for-media-stream",
        "--use-fake-device-for-media-stream",
        f"--use-file-for-fake-audio-capture={microphone}",
    ):
        options.add_argument(flag)
    with Chrome(options, ChromeService(driver)) as browser:
        yield browser


def test_speaking_on_a_phone_with_a_token(browser, start, tmp_path):
    page = Page(browser, server := start(token="sesame"), PHONE)
    page.shows("error", "needs its token")
    page["token"].send_keys("sesame\n")
    page.shows("tasks", "home")
    assert page.shows_speak(PHONE)
    page["speak"].click()
    page.shows("meaning", "Confidence")
    browser.save_screenshot(tmp_path / "page.png")
    assert page["text"].text == "set the thermostat to twenty one degrees"
    assert (page["entities"].text.split(), page["speak"].text) == (["degrees", "21"], "Speak")
    labels = page.boxes(".lane span")
    assert len(labels) == 8
    assert not any(overlap(*pair) for pair in combinations(labels, 2))
    assert browser.execute_script("return document.documentElement.scrollWidth") == PHONE["width"]
    browser.execute_script("scrollTo(0, document.body.scrollHeight)")
    assert page.shows_speak(PHONE)
    server.wait_for_streams(0)


def test_each_way_to_try_a_task(browser, server, flac, tmp_path):
    page = Page(browser, server)
    page.shows("tasks", "hotel")
    sentence = page.first_choice("sentences")
    sentence.click()
    page.shows("meaning", "Intent")
    assert page["text"].text == sentence.text
    page["typed"].clear()
    page["typed"].send_keys("turn on the banana\n")
    page.shows("meaning", "no sentence with that word there")
    assert "Synthetic recordings" in browser.find_element("tag name", "main").text
    page["recordings"].find_element("xpath", "button[contains(., 'timer')]").click()
    page.shows("meaning", "minutes = 10")
    assert re.search(r"Alternatives\s+set a timer for \w+ minutes \(", page["meaning"].text)
    page["file"].send_keys(str(flac["room"]))
    page.shows("meaning", "Rejected")
    Select(page["tasks"]).select_by_value("hotel")
    page.shows("meaning", "¿Tienen una habitación")
    browser.save_screenshot(tmp_path / "page.png")
    manual = Path(__file__).parents[2].joinpath("docs/reference/results.md").read_text("utf-8")
    section = manual.partition("## Reasons for a rejection")[2].partition("\n## ")[0]
    reasons = re.findall(r"^\| ([^`|][^|]*) \|", section, re.MULTILINE)
    fallback, *explanations = browser.execute_script(EXPLAIN, ["some new reason", *reasons])
    assert len(explanations) >= 14
    assert fallback not in explanations
    assert browser.get_log("browser") == []  # nothing failed to load, and nothing broke the content policy


def test_edits_are_kept_and_a_users_text_stays_text(browser, server, flac):
    assert "default-src 'none'" in server.http("/").headers["Content-Security-Policy"]
    page, markup = Page(browser, server), "<img src=x>"
    page.shows("tasks", "home")
    page.drop(b"not audio", markup)
    page.shows("error", f"{markup} is not audio")
    page.drop(flac["lamp"].read_bytes(), "lamp.flac")
    page.shows("meaning", "setLight")
    page.write(f"intents: {{a: ['turn on the {{b}}']}}\nslots: {{b: [{{say: lamp, value: '{markup}'}}]}}")
    page.shows("meaning", f"b = {markup}")
    Select(page["tasks"]).select_by_value("hotel")
    page.shows("meaning", "Rejected")
    Select(page["tasks"]).select_by_visible_text("home (edited)")
    page.shows("meaning", f"b = {markup}")
    page["typed"].send_keys(f"{markup}\n")
    page.shows("meaning", "img")
    assert browser.find_elements("tag name", "img") == []
    page["revert"].click()
    assert page["editor"].get_property("value") == server.service.task("home").source
