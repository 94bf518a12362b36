package io.nearcast.app.http;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.nearcast.app.harness.Run;
import io.nearcast.app.harness.Tools;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Callable;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.openqa.selenium.By;
import org.openqa.selenium.Keys;
import org.openqa.selenium.chrome.ChromeDriver;
import org.openqa.selenium.interactions.Actions;
import org.openqa.selenium.logging.LogType;

/** The demo, as a newcomer meets it. */
class BrowserIT {
  private static final String MARKUP = "<img src=x onerror=\"document.title='run'\"><b>Bold</b>";

  private ChromeDriver browser;

  @AfterEach
  void closeBrowser() {
    if (browser != null) {
      browser.quit();
    }
  }

  private List<?> texts(String selector) {
    return (List<?>)
        browser.executeScript(
            "return [...document.querySelectorAll(arguments[0])].map(e => e.textContent)",
            selector);
  }

  private Set<Object> neighbours() {
    return new HashSet<>(texts("#neighbours .name"));
  }

  private void type(String id, String text) {
    browser.findElement(By.id(id)).sendKeys(Keys.chord(Keys.CONTROL, "a"), text, Keys.ENTER);
  }

  private static void until(Callable<Boolean> condition) {
    await().atMost(Duration.ofMinutes(1)).pollInSameThread().until(condition);
  }

  @Test
  void aNewcomerFollowsARiderAndAddsAPlace() {
    browser = Tools.browser();
    try (Run demo = Run.start("demo", "--http-port", 0, "--broker-port", 0).awaitReady()) {
      until(() -> demo.err().contains("The live map: " + demo.address("HTTP")));
      browser.get(demo.address("HTTP"));
      browser.executeScript("performance.setResourceTimingBufferSize(10000)");
      until(() -> neighbours().size() == 5);

      aSafeRegionHoldsFailsAndIsDrawnAgain();
      browser.findElement(By.cssSelector("#query [value=taxis]")).click();
      until(() -> neighbours().toString().matches("\\[(taxi\\d+(, )?){5}]"));
      type("user", "u7");
      until(() -> neighbours().toString().contains("cafe"));
      type("k", "3");
      until(
          () ->
              neighbours().size() == 3
                  && demo.json("GET", "/users/u7", "").at("/queries/0/k").asInt() == 3);
      Set<Object> first = neighbours();
      new Actions(browser)
          .dragAndDropBy(browser.findElement(By.className("chosen")), 170, 120)
          .perform();
      until(() -> neighbours().size() == 3 && !neighbours().equals(first));
      assertThat(texts("#deltas .added")).isNotEmpty();

      // The rider rests where it was dropped, so a place beside it is its nearest.
      type("place-name", MARKUP);
      new Actions(browser)
          .moveToElement(browser.findElement(By.className("chosen")), 16, 0)
          .click()
          .perform();
      until(() -> neighbours().contains(MARKUP));
      assertThat(texts("#deltas .added").toString()).contains(MARKUP);
      assertThat(texts("#panel b, #panel li img")).isEmpty();
      assertThat(browser.getTitle()).isEqualTo("Nearcast");

      browser.executeScript("document.querySelector('#neighbours [data-id^=map-] button').click()");
      until(() -> !neighbours().contains(MARKUP));
      browser.findElement(By.cssSelector("#notice button")).click();
      until(() -> neighbours().contains(MARKUP));
      browser.findElement(By.cssSelector("#query [value=drive]")).click();
      until(
          () ->
              texts("#neighbours .distance").toString().matches("\\[([0-9.]+ min(, )?){5}]")
                  && texts("#region").toString().contains("lit streets"));
      until(
          () ->
              (Boolean)
                  browser.executeScript(
                      "return performance.getEntriesByType('resource').some(one => one.name.includes('map/trips') && one.decodedBodySize > 1000)"));
      drawZonesAroundTheRider();
      assertThat(browser.manage().logs().get(LogType.BROWSER).getAll()).isEmpty();
      await()
          .atMost(Run.PATIENCE)
          .untilAsserted(
              () ->
                  assertThat(demo.out())
                      .containsPattern("u\\d+/taxis #1 snapshot \\+taxi")
                      .containsPattern("u\\d+/taxis #\\d+ \\+taxi.* -taxi"));
      demo.stop();
      until(() -> texts("#stale").toString().contains("may be stale"));
    }
  }

  private void aSafeRegionHoldsFailsAndIsDrawnAgain() {
    until(() -> texts("#region-state").toString().matches(".*holds.* [2-9] positions.*"));
    until(() -> texts("#region-state").toString().matches(".*failed.* drawn again from .*"));
    assertThat(texts("#deltas .search").toString()).containsPattern("from the (node|parent|root)");
    assertThat(texts("#share").toString()).matches("\\[[5-9]\\d%]");
  }

  /** Dragging the rider makes it rest, so it stays in what is drawn around it. */
  private void drawZonesAroundTheRider() {
    browser.findElement(By.cssSelector("#query [value=zones]")).click();
    drag(10);
    browser.findElement(By.id("zone-name")).sendKeys(MARKUP);
    browser.findElement(By.id("circle")).click();
    clickNearTheRider(25, 0, 85, 0);
    until(() -> texts("#inside button").contains("u7") && neighbours().contains(MARKUP));
    assertThat(texts("#zone-title").toString()).contains(MARKUP);
    assertThat(texts("#panel b, #panel li img")).isEmpty();
    drag(-110);
    until(
        () ->
            texts("#zone-log .removed").toString().contains("u7 left")
                && !neighbours().contains(MARKUP));

    type("zone-name", "Depot");
    browser.findElement(By.id("polygon")).click();
    clickNearTheRider(30, -40, 110, -40, 110, 40, 30, 40);
    browser.findElement(By.id("polygon")).click();
    until(() -> texts("#zone-title").contains("Depot") && !texts("#zone-count").contains(""));
    drag(70);
    until(
        () ->
            texts("#zone-log .added").toString().contains("u7 entered")
                && neighbours().contains("Depot"));
  }

  private void drag(int east) {
    new Actions(browser)
        .dragAndDropBy(browser.findElement(By.className("chosen")), east, 0)
        .perform();
  }

  private void clickNearTheRider(int... offsets) {
    for (int i = 0; i < offsets.length; i += 2) {
      new Actions(browser)
          .moveToElement(browser.findElement(By.className("chosen")), offsets[i], offsets[i + 1])
          .click()
          .perform();
    }
  }

  @Test
  void theDemoStopsByItself() {
    Run demo = Run.ok("demo", "--duration", "2s", "--http-port", 0, "--broker-port", 0);
    assertThat(demo.err())
        .containsPattern("Ready: .*, [1-9][\\d,]* places")
        .endsWith("Stopped\n")
        .doesNotContain("ERROR");
  }
}
