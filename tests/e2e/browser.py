"""The page in headless Chromium."""

from selenium import webdriver
from selenium.common.exceptions import StaleElementReferenceException
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By

from lab import eventually


class Browser:
    def __init__(self, width=1400, height=860):
        options = webdriver.ChromeOptions()
        options.binary_location = "/usr/bin/chromium"
        # No name resolves, so neither the page nor the browser can reach beyond loopback.
        for flag in ("headless=new", "no-sandbox", "disable-gpu", "disable-dev-shm-usage",
                     "disable-background-networking", "no-proxy-server",
                     "host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
                     f"window-size={width},{height}"):
            options.add_argument("--" + flag)
        self.driver = webdriver.Chrome(service=Service("/usr/bin/chromedriver"), options=options)

    def open(self, link):
        self.driver.get(link)
        eventually(lambda: "policies" in self.text("#totals"))
        return self

    def values(self, selector, expression):
        return self.driver.execute_script(
            f"return [...document.querySelectorAll(arguments[0])].map(one => {expression})",
            selector)

    def text(self, selector):
        return "\n".join(self.values(selector, "one.textContent"))

    def names(self, selector):
        return set(self.values(selector, "one.dataset.name"))

    def find(self, selector):
        return self.driver.find_element(By.CSS_SELECTOR, selector)

    def click(self, selector, text=""):
        """With the mouse, in the middle of the first such element that has the text."""
        def attempt():
            try:
                for one in self.driver.find_elements(By.CSS_SELECTOR, selector):
                    if text in one.get_attribute("textContent"):
                        webdriver.ActionChains(self.driver, duration=0).click(one).perform()
                        return True
            except StaleElementReferenceException:
                pass
            return False

        eventually(attempt)

    def press(self, *keys):
        webdriver.ActionChains(self.driver).send_keys(*keys).perform()
