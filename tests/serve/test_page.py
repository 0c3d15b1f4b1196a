import base64
import shutil
import wave

import pytest
from selenium.webdriver import Chrome, ChromeOptions, ChromeService
from selenium.webdriver.support.ui import Select, WebDriverWait

DROP = """
const dataTransfer = new DataTransfer();
dataTransfer.items.add(new File([Uint8Array.from(atob(arguments[0]), (c) => c.charCodeAt(0))], arguments[1]));
document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
"""


class Page:
    def __init__(self, browser, server):
        self.browser = browser
        browser.get_log("browser")
        browser.get(f"http://{server.address}/")

    def __getitem__(self, id):
        return self.browser.find_element("id", id)

    def shows(self, id, text):
        WebDriverWait(self.browser, 30, 0.1).until(lambda _: text in self[id].text, f"no {text!r} in #{id}")

    def drop(self, data, name):
        self.browser.execute_script(DROP, base64.b64encode(data).decode(), name)

    def write(self, task):
        self.browser.execute_script("arguments[0].value = arguments[1]", self["editor"], task)
        self["apply"].click()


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
        "--window-size=1280,800",
        "--use-fake-ui-for-media-stream",
        "--use-fake-device-for-media-stream",
        f"--use-file-for-fake-audio-capture={microphone}",
    ):
        options.add_argument(flag)
    with Chrome(options, ChromeService(driver)) as browser:
        yield browser


def test_speaking_with_a_token(browser, start, tmp_path):
    page = Page(browser, server := start(token="sesame"))
    page.shows("error", "needs its token")
    page["token"].send_keys("sesame\n")
    page.shows("tasks", "home")
    page["speak"].click()
    page.shows("meaning", "Confidence")
    browser.save_screenshot(tmp_path / "page.png")
    assert page["text"].text == "set the thermostat to twenty one degrees"
    assert (page["entities"].text.split(), page["speak"].text) == (["degrees", "21"], "Speak")
    server.wait_for_streams(0)


def test_a_recording_is_heard_again_by_another_task(browser, server, flac, tmp_path):
    page = Page(browser, server)
    page.shows("tasks", "hotel")
    page["file"].send_keys(str(flac["room"]))
    page.shows("meaning", "Rejected")
    Select(page["tasks"]).select_by_value("hotel")
    page.shows("meaning", "¿Tienen una habitación")
    browser.save_screenshot(tmp_path / "page.png")
    assert browser.get_log("browser") == []  # nothing failed to load, and nothing broke the content policy


def test_a_users_text_stays_text(browser, server, flac):
    assert "default-src 'none'" in server.http("/").headers["Content-Security-Policy"]
    page, markup = Page(browser, server), "<img src=x>"
    page.shows("tasks", "home")
    page.drop(b"not audio", markup)
    page.shows("error", f"{markup} is not audio")
    page.drop(flac["lamp"].read_bytes(), "lamp.flac")
    page.shows("meaning", "setLight")
    page.write(f"intents: {{a: ['turn on the {{b}}']}}\nslots: {{b: [{{say: lamp, value: '{markup}'}}]}}")
    page.shows("meaning", f"b = {markup}")
    assert browser.find_elements("tag name", "img") == []
