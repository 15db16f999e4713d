"""Reading a page that AppTest has run."""

import time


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


def messages(elements):
    return " ".join(element.value for element in elements).replace("\\", "")
