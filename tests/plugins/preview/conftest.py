import shutil

import pytest

from ca_host import Host


@pytest.fixture(scope="package")
def tab():
    """One for all the tests, since opening another takes longer than most of them."""
    names = ("chromium", "chromium-browser", "google-chrome")
    path = next(filter(None, map(shutil.which, names)), None)
    if not path:
        pytest.skip("chromium is not installed")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        flags = ["--disable-background-networking", "--disable-gpu"]
        chromium = playwright.chromium.launch(executable_path=path, args=flags)
        page = chromium.new_page(offline=True)
        page.set_default_timeout(120_000)
        yield page
        chromium.close()


@pytest.fixture
def show(tab, tmp_path):
    """Opens a result's page, after any `script`. A script error or any request fails the test."""
    path, faults = tmp_path / "song.html", []

    def opened(result, script="", color_scheme="light", size=(1000, 500)):
        Host().write(result, path)
        if script:
            spy = f"<head><script>{script}</script>".encode()
            path.write_bytes(path.read_bytes().replace(b"<head>", spy, 1))
        tab.emulate_media(color_scheme=color_scheme)
        tab.set_viewport_size({"width": size[0], "height": size[1]})
        tab.goto(path.as_uri())
        return tab

    def on_error(error):
        faults.append(error)

    def on_request(request):
        if not request.url.startswith((path.as_uri(), "blob:")):
            faults.append(request.url)

    tab.on("pageerror", on_error)
    tab.on("request", on_request)
    yield opened
    tab.remove_listener("pageerror", on_error)
    tab.remove_listener("request", on_request)
    assert not faults
