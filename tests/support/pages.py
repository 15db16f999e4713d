"""Reading a page that AppTest has run."""

import time
from xml.etree import ElementTree

from emlib.ui.session.uploads import Upload


def searched(app):
    """Look again, as the browser would, until no job is running."""
    deadline = time.monotonic() + 180
    while any(each.label == "Stop" for each in app.button):
        assert time.monotonic() < deadline
        time.sleep(0.2)
        app.run()
    assert not app.exception and "Try again" not in [each.label for each in app.button]
    return app


def keeping(app, **parts):
    """AppTest forgets an open tab or section at each run, so these are opened before each."""
    run, app.opened = type(app)._run, getattr(app, "opened", {}) | parts

    def run_with_them_open(*arguments, **options):
        for key, value in app.opened.items():
            app.session_state[key] = value
        return run(app, *arguments, **options)

    app._run = run_with_them_open
    return searched(app.run())


def on_tab(app, title, *sections):
    """Analyze at this tab, with the sections of these keys unfolded."""
    return keeping(app, analyze_tab=title, **dict.fromkeys(sections, True))


def send(app, name, content, **overrides):
    app.session_state.offered = Upload(name, content, overrides)
    return searched(app.run())


def markup(app):
    return " ".join(each.proto.body for each in app.get("html"))


def button(app, label):
    return next(each for each in app.button if each.label == label)


def listed_columns(app):
    """The File tab's list of columns: for each name, its cells by title and the note about it."""
    markup = next(e.proto.body for e in app.get("html") if 'class="em-columns"' in e.proto.body)
    header, *rows = ElementTree.fromstring(markup).iter("tr")
    return {
        row[0].text: {title.text: cell.text for title, cell in zip(header, row, strict=True)}
        | {"About": [line.text for line in row[0]]}
        for row in rows
    }


def messages(elements):
    return " ".join(element.value for element in elements).replace("\\", "")
