"""Read all text of the pages and figures, and find the English that is left in it."""

import base64
import html
import re

SYMBOLS = {
    *("SPI", "SPEI", "SSI", "KGE", "NSE", "AIC", "GR2M", "CSV", "SHA", "AR", "ARMA", "HEC"),
    *("MA", "GEV", "GLO", "LN3", "GPA", "PE3", "WAKEBY", "wakeby", "KAPPA", "kappa"),
    *("m3/s", "cms-day", "km", "mi"),
}
PROPER_NAMES = {
    *("Hosking", "Wallis", "Wakeby", "Kling", "Gupta", "Ljung", "Box", "Rand", "Sen", "Pettitt"),
    *("Thomas", "Fiering", "Hargreaves", "Thornthwaite", "droughtatlas", "Leaflet"),
    "GSHHG (Wessel and Smith; LGPL)",
}
_KEY_OR_FILE = r"「[a-z0-9_]+(?:: \w+)?」|(?:tables/)?[a-z0-9]+(?:[_.][a-z][a-z0-9]*)+"

# Folded and hidden text counts, and so does what only a screen reader or a pointer brings up.
_TEXTS = """(root) => {
  const verbatim = "script, style, pre, code, .path, [lang=en]";
  return [...root.querySelectorAll("*")].filter((element) => !element.closest(verbatim)).flatMap((element) => [
    ...[...element.childNodes].filter((node) => node.nodeType === Node.TEXT_NODE).map((node) => node.data),
    ...["alt", "title", "aria-label", "placeholder"].map((name) => element.getAttribute(name) ?? ""),
  ]);
}"""  # noqa: E501

# Each view with each layer, scenario or index; in it, each choice, and one place of each kind.
_ATLAS_TEXTS = """() => {
  const texts = new Set();
  const read = () => (TEXTS_OF)(document.documentElement).forEach((text) => texts.add(text));
  const go = (parts) => {
    history.replaceState(null, "", `#${new URLSearchParams(parts)}`);
    dispatchEvent(new HashChangeEvent("hashchange"));
    read();
  };
  const [[south, west], [north, east]] = ATLAS.view;
  const places = [
    { gauge: ATLAS.gauges[0].id }, { gauge: ATLAS.gauges.at(-1).id },
    { place: `${(south + north) / 2}_${(west + east) / 2}` },
    ...ATLAS.areas.slice(0, 1).map((area) => ({ area: area.key, layer: area.layer })),
    ...ATLAS.points.slice(0, 1).map((point) => ({ point: point.point_id })),
    ...[...REGION_BY_NAME.keys()].map((region) => ({ region })).slice(0, 1),
  ];
  const ways = {
    rain: (ATLAS.rain?.scenarios ?? []).map(({ scenario }) => ({ scenario })),
    levels: [{ estimates: "yes" }],
    spi: INDEXES.slice(1).map((index) => ({ index })),
  };
  for (const { dataset: { view } } of document.querySelectorAll("[data-view]:not([hidden])")) {
    for (const way of [{}, ...(ways[view] ?? [])]) {
      places.forEach((place) => go({ view, ...way, ...place }));
      go({ view, ...way });
      for (const select of [...document.querySelectorAll("select")].filter((one) => one.offsetParent)) {
        // The last two choices, and then back.
        const chosen = select.selectedIndex;
        for (const index of [...[1, 2].map((i) => select.length - i).filter((i) => i > 0 && i !== chosen), chosen]) {
          select.selectedIndex = index;
          select.dispatchEvent(new Event("change"));
          read();
        }
      }
    }
  }
  return [...texts];
}""".replace("TEXTS_OF", _TEXTS)  # noqa: E501


def figure_texts(svg):
    """Matplotlib draws letters as outlines, and puts each text in a comment before them."""
    found = re.findall(r"<!-- (.*?) -->|<text[^>]*>([^<]*)<", svg, flags=re.DOTALL)
    return {html.unescape(comment or text) for comment, text in found}


def page_texts(page):
    """The text of an open page, with that of its figures."""
    texts = set(page.locator("html").evaluate(_TEXTS))
    for drawing in re.findall(r'"data:image/svg\+xml;base64,([^"]+)"', page.content()):
        texts |= figure_texts(base64.b64decode(drawing).decode())
    return texts


def atlas_texts(page):
    """The text of each view, legend and panel of an open atlas, and of a tip on its map."""
    texts = set(page.evaluate(_ATLAS_TEXTS))
    page.click("[data-view]:not([hidden])")
    page.hover(".leaflet-container")
    return texts | page_texts(page)


def english_in(texts, names):
    """The texts with a word that is no symbol, key or file, and none of the user's `names`."""
    longest_first = sorted({*names, *SYMBOLS, *PROPER_NAMES}, key=len, reverse=True)
    allowed = "|".join(map(re.escape, longest_first))
    skipped = re.compile(rf"{_KEY_OR_FILE}|(?<![A-Za-z])(?:{allowed})(?![A-Za-z])")
    return sorted(text for text in texts if re.search("[A-Za-z]{2}", skipped.sub(" ", text)))
