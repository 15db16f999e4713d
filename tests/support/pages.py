"""Reading a page that AppTest has run."""

import time
from xml.etree import ElementTree


def searched(app):
    """Look again, as the browser would, until no job is running."""
    deadline = time.monotonic() + 180
    while any(each.label == "Stop" for each in app.button):
        assert time.monotonic() < deadline
        time.sleep(0.2)
        app.run()
    assert not app.exception and "Try again" not in [each.label for each in app.button]
    return app


def button(app, label):
    return next(each for each in app.button if each.label == label)


def listed_columns(app):
    """Data's list of columns: for each name, its cells by title, and what is said "About" it."""
    markup = next(e.proto.body for e in app.get("html") if 'class="em-columns"' in e.proto.body)
    header, *rows = ElementTree.fromstring(markup).iter("tr")
    return {
        row[0].text: {title.text: cell.text for title, cell in zip(header, row, strict=True)}
        | {"About": [line.text for line in row[0]]}
        for row in rows
    }


def messages(elements):
    return " ".join(element.value for element in elements).replace("\\", "")
