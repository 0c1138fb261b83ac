"""The HTML page, in a real browser."""

import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from edislint.base.location import Span
from edislint.model.results import UnresolvedCall
from edislint.report.plain import printable
from tests.keyspace.build import family, site, supplier

BROWSERS = "chromium", "chromium-browser", "google-chrome"
SHOP = (
    family(
        "shop:cart:{user}",
        site("hset", suppliers=(supplier("checkout.py", 8),)),
        "hget",
        fields=(("owner", ("str",)),),
    ),
    family("shop:cart:{user}:total", "set", values=("int",)),
    family("shop:orders", "rpush", "hget", conflicted=True),
    family("visits", "pfadd"),
    family("scratch", site("set", path="test_app.py")),
)
JOBS = tuple(family(f"job:{n // 100}:{n}:{{id}}", "hset", "hget") for n in range(2000))
HOSTILE = [
    "</script><script>document.title = 'run'</script>",
    "<img src=x onerror=\"document.title = 'run'\">",
    "\" autofocus onfocus=\"document.title = 'run'\" '",
    "</style></code></summary><!--",
    "&lt;&amp; $tree ${{script}} ##[a]",
    "a\x00\x1b[31m\r\n\u202e\udcff",
    "  é😀\u0130  ",
]


@pytest.fixture(scope="module")
def browser():
    path = next(filter(None, map(shutil.which, BROWSERS)), None)
    if path is None:
        pytest.skip(f"needs a browser: none of {', '.join(BROWSERS)} is on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture
def visit(browser, project, given, run):
    """Opens the page of some families, which must raise no error and ask for nothing else."""
    file, troubles, pages = project / "keys.html", [], []

    def open_page(families, *flags, unresolved=(), fragment="", **options):
        given(*families, unresolved=unresolved)
        file.write_text(run("keys", "--format", "html", *flags).stdout, "ascii")
        pages.append(page := browser.new_page(offline=True, **options))
        page.on("pageerror", lambda error: troubles.append(error))
        page.on("console", lambda message: troubles.append(message.text))
        page.on("request", lambda sent: sent.is_navigation_request() or troubles.append(sent.url))
        page.goto(file.as_uri() + fragment)
        return page

    yield open_page
    for page in pages:
        page.close()
    assert troubles == []


def shown(page):
    return page.locator(".family > summary .key:visible").all_text_contents()


def focused(page):
    return page.locator(":focus .key").text_content()


def press(page, *keys):
    for key in keys:
        page.keyboard.press(key)


@pytest.mark.parametrize("scripts", [True, False], ids=["with scripts", "without"])
def test_an_entry_unfolds_to_its_fields_writers_and_readers(visit, scripts):
    page = visit(SHOP, java_script_enabled=scripts)
    assert shown(page) == ["shop:cart:{user}", "shop:cart:{user}:total", "shop:orders", "visits"]
    assert page.get_by_role("searchbox").is_visible() == scripts
    cart = page.locator(".family").first
    assert not cart.locator("dl").is_visible()
    cart.locator("summary").click()
    assert cart.locator("dl").is_visible()
    assert [
        " ".join(text.split()) for text in cart.locator("summary, dt, dd").all_text_contents()
    ] == [
        "shop:cart:{user} hash 1 writer, 1 reader",
        *("Fields", "owner str"),
        *("Writes", "hset checkout.py:8 caller via f"),
        *("Reads", "hget app.py:2 f"),
    ]
    page.locator(".prefix > summary").first.click()
    assert shown(page) == ["visits"]


def test_tests_are_left_out_unless_asked_for(visit):
    assert "Left out 1 template" in visit(SHOP).locator("header").text_content()
    assert "scratch" in shown(visit(SHOP, "--tests"))


@pytest.mark.parametrize(
    ("query", "found"),
    [
        ("CART", ["shop:cart:{user}", "shop:cart:{user}:total"]),
        ("total shop", ["shop:cart:{user}:total"]),
        ("shop:*:total", ["shop:cart:{user}:total"]),
        ("owner", ["shop:cart:{user}"]),
        ("shop:cart:42", ["shop:cart:{user}"]),
        ("checkout.py", []),
        ("([\\", []),
    ],
)
def test_search(visit, query, found):
    page = visit(SHOP)
    page.get_by_role("searchbox").fill(query)
    assert shown(page) == found
    expect(page.get_by_role("status")).to_have_text(f"{len(found)} of 4" if found else "none found")


def test_search_by_type_and_in_calls(visit):
    page = visit(SHOP)
    page.get_by_label("Type").select_option("hash")
    assert shown(page) == ["shop:cart:{user}", "shop:orders"]
    page.get_by_role("searchbox").fill("checkout.py")
    page.get_by_label("Search calls too").check()
    assert shown(page) == ["shop:cart:{user}"]


def test_the_keyboard_alone_walks_the_tree(visit):
    page = visit(SHOP)
    press(page, "/", "ArrowDown", "ArrowDown", "ArrowDown")
    assert focused(page) == "shop:cart:{user}"
    press(page, "ArrowRight")
    assert page.locator("dl:visible").count() == 1
    press(page, "ArrowLeft", "ArrowLeft", "ArrowLeft")
    assert (focused(page), shown(page)) == ("shop:cart:", ["shop:orders", "visits"])
    press(page, "ArrowDown")
    assert focused(page) == "shop:orders"
    press(page, "End", "Enter")
    assert (focused(page), page.locator("dl:visible").count()) == ("visits", 1)
    press(page, "/", *"total", "Enter")
    assert [focused(page)] == shown(page) == ["shop:cart:{user}:total"]
    press(page, "Escape")
    assert (focused(page), len(shown(page))) == ("shop:cart:{user}:total", 4)


def test_a_large_map_starts_folded_and_a_search_leaves_it_as_it_was(visit):
    page = visit(JOBS)
    assert (page.locator(".prefix > summary:visible").count(), shown(page)) == (21, [])
    page.locator("#prefixes a", has_text="job:3:").click()
    before = shown(page)
    assert before == [each.template for each in JOBS[300:400]]
    page.get_by_role("searchbox").fill(":1999:")
    assert shown(page) == ["job:19:1999:{id}"]
    press(page, "Escape")
    assert shown(page) == before
    page.get_by_role("button", name="Unfold all").click()
    assert page.locator(".family[open]").count() == 2000
    page.get_by_role("button", name="Fold all", exact=True).click()
    assert shown(page) == []


def test_a_conflict_leads_to_its_entry_by_a_link_that_lasts(visit):
    page = visit(SHOP)
    sides = page.locator("#conflicts li").all_text_contents()
    assert sides == ["list rpush app.py:1", "hash hget app.py:2"]
    link = page.locator("#conflicts a")
    link.click()
    assert focused(page) == "shop:orders"
    later = visit((*JOBS[:60], *SHOP), fragment=link.get_attribute("href"))
    expect(later.locator(":target dl")).to_be_in_viewport()
    assert later.locator(":target > summary .key").text_content() == "shop:orders"


@pytest.mark.parametrize("text", HOSTILE, ids=ascii)
def test_whatever_comes_from_the_code_stays_text(visit, text):
    def page_of(word):
        call = site("hset", path=f"{word}.py", function=word, suppliers=(supplier(word),))
        details = {"fields": ((word, (word,)),), "values": (word,), "overlaps": ((word, "list"),)}
        built = family("k", "hget", call, store=word, conflicted=True, **details)
        families = [built._replace(template=f"{word}:{end}") for end in "ab"]
        return visit(families, unresolved=(UnresolvedCall(Span("app.py", 1, 1, 1, 2), word, word),))

    def structure(page):
        script = "all => all.map(each => [each.tagName, ...each.getAttributeNames()])"
        return page.locator("*").evaluate_all(script)

    page = page_of(text)
    assert structure(page) == structure(page_of("plain"))
    assert page.title() == "Redis keys"
    page.get_by_role("searchbox").fill(printable(text))
    assert shown(page) == [printable(f"{text}:{end}") for end in "ab"]
    assert page.locator(".field").all_text_contents() == [printable(text)] * 2


def luminance(color):
    channels = (int(color[start : start + 2], 16) / 255 for start in (1, 3, 5))
    linear = (c / 12.92 if c <= 0.04045 else ((c + 0.055) / 1.055) ** 2.4 for c in channels)
    return sum(weight * c for weight, c in zip((0.2126, 0.7152, 0.0722), linear, strict=True))


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_every_colour_has_the_contrast_that_wcag_asks_for(visit, scheme):
    page = visit(SHOP, color_scheme=scheme)

    def brightness(name):
        script = "name => getComputedStyle(document.body).getPropertyValue(name)"
        return luminance(page.evaluate(script, f"--{name}")) + 0.05

    assert (brightness("paper") < brightness("ink")) == (scheme == "dark")
    for ink in "ink", "faint", "accent", "hole", "alarm", "string", "hash", "list", "set", "zset":
        for ground in "paper", "panel":
            dark, light = sorted(map(brightness, (ink, ground)))
            assert light / dark >= 4.5, (ink, ground)


def test_a_long_key_fits_a_narrow_screen(visit):
    families = [family(f"{'long' * 60}:{end}", "hset", "llen", conflicted=True) for end in "ab"]
    page = visit(families, viewport={"width": 360, "height": 700})
    page.get_by_role("button", name="Unfold all").click()
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_an_empty_map(visit):
    page = visit(())
    press(page, "/", "a", "ArrowDown")
    assert "0 key templates" in page.locator("header").text_content()
    assert page.get_by_role("status").text_content() == "none found"
