"""Reading a page that AppTest has run."""


def button(app, label):
    return next(each for each in app.button if each.label == label)


def messages(elements):
    return " ".join(element.value for element in elements).replace("\\", "")
