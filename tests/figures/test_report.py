import json
import re
from html import unescape

import pandas as pd
import pytest
from cases import regions

import strawgrid as sg

HOSTILE = "<script>document.title='ran'</script>$a$"
# Chromium's window has a least width, so the page is looked at through a frame.
PROBE = """<pre></pre>
<iframe src="report.html" style="width:{width}px;height:800px;border:0"></iframe>
<script>onload = async () => {{
  const page = frames[0].document, names = () =>
    [...page.querySelectorAll("#regions td:first-child")].map(cell => cell.textContent);
  const orders = [names()], buttons = page.querySelectorAll("#regions button");
  for (const number of [1, 1, 0]) {{ buttons[number].click(); orders.push(names()); }}
  const box = page.querySelector(".explorer"), canvas = box.querySelector("canvas"), readings = [];
  for (let n = 0; n < 1e5 && !box.dataset.ready; n++) await new Response("").text();
  for (const [species, step] of [[0, 0], [1, 2]]) {{
    box.querySelector("select").selectedIndex = species;
    box.querySelector("input").value = step;
    box.querySelector("input").dispatchEvent(new Event("input"));
    const place = canvas.getBoundingClientRect();
    canvas.dispatchEvent(new PointerEvent("pointerdown", {{
      clientX: place.left + place.width / 6, clientY: place.top + place.height / 2}}));
    readings.push(box.querySelector(".reading").textContent);
  }}
  const slider = box.querySelector("input"), at = across => {{
    const place = canvas.getBoundingClientRect();
    return {{clientX: place.left + place.width * across, clientY: place.top + place.height / 2}};
  }};
  box.querySelector(".next").click();
  const stepped = [slider.getAttribute("aria-valuetext"), frames[0].history.state.step];
  canvas.dispatchEvent(new MouseEvent("click", at(1 / 6)));
  canvas.dispatchEvent(new PointerEvent("pointermove", at(5 / 6)));
  const held = box.querySelector(".reading").textContent;
  box.querySelector(".region").value = "Mid";
  box.querySelector(".region").dispatchEvent(new Event("change"));
  const byKeys = box.querySelector(".reading").textContent;
  const lost = [...page.querySelectorAll("nav a")].filter(link => !page.querySelector(link.hash));
  document.querySelector("pre").textContent = JSON.stringify({{
    stepped, held, byKeys, readings, lost, orders,
    title: page.title, width: page.documentElement.scrollWidth,
    images: [...page.images].map(image => image.naturalWidth),
    fetched: frames[0].performance.getEntriesByType("resource").length}});
}}</script>"""


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    names = [HOSTILE, "Mid", "安徽"]
    regions(**{name: (n, 0, n + 1, 1) for n, name in enumerate(names)}).to_file(folder / "a.gpkg")
    pd.DataFrame({"region": names, "PM25 (t)": [9, 1000, 80], "CO (t)": 366}).to_csv(
        folder / "a.csv"
    )
    files = {"regions": folder / "a.gpkg", "emissions": folder / "a.csv", "out": folder / "out"}
    return sg.run(**files, grid=1, write="report", figures="emissions,daily").out


@pytest.mark.parametrize("width", [1280, 360])
def test_the_page_fits_sorts_and_keeps_names_as_text(width, out, program, tmp_path):
    (out / "probe.html").write_text(PROBE.format(width=width))
    flags = [
        "--headless",
        "--no-sandbox",
        "--allow-file-access-from-files",
        "--dump-dom",
        "--virtual-time-budget=20000",
    ]
    offline = ["--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND"]
    dom = program("chromium")(
        *flags, *offline, f"--user-data-dir={tmp_path}", (out / "probe.html").as_uri()
    )
    seen = json.loads(unescape(re.search("<pre>(.*?)</pre>", dom)[1]))
    assert seen["title"] == f"Crop-residue burning, {HOSTILE}, Mid, 安徽, 2012"
    assert seen["width"] <= width
    assert (seen["images"], seen["fetched"]) == ([1240, 1240], 0)
    assert seen["lost"] == []
    assert seen["readings"] == [
        f"Cell 0.5°E 0.5°N: 9 t, 0.000728 t km⁻²\n{HOSTILE}: 9 t",
        f"Cell 0.5°E 0.5°N: 29 t, 0.00234 t km⁻²\n{HOSTILE}: 29 t",
    ]
    assert seen["stepped"] == ["2012-03-01 to 2012-03-31", 3]
    assert seen["held"].startswith("Cell 0.5°E") and seen["byKeys"].startswith("Mid: ")
    by_mass = ["Mid", "安徽", HOSTILE]
    assert seen["orders"] == [by_mass, by_mass, by_mass[::-1], [HOSTILE, "Mid", "安徽"]]


def test_names_are_escaped_and_no_maps_are_written_unasked(out):
    assert HOSTILE not in (out / "report.html").read_text(encoding="utf-8")
    assert not (out / "maps").exists()


def test_the_default_report_has_its_numbers_caveats_and_sources(default_run):
    page = (default_run.out / "report.html").read_text(encoding="utf-8")
    total = default_run.inventory.query("species == 'PM25'")["mass_kg"].sum()
    assert f"<b>{total / 1e6:,.0f} Gg</b>" in page
    for text in (
        "Heilongjiang",
        "outside the seasons",
        "is an estimate",
        "model-recalled",
        "NASA FIRMS",
        "acp-17-4957",
    ):
        assert text in page
    assert not re.search(r"(src|href)=\"(?!data:|#|https://doi.org/)", page)
    assert len(page.encode()) < 5e6
    assert "FAOSTAT" not in page


def test_a_chinese_report(tmp_path):
    sg.run(only="Anhui", write="report", figures="emissions", language="zh", out=tmp_path)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    for text in ('lang="zh"', "质量平衡", "<td>安徽省</td>", "排放因子之积"):
        assert text in page
