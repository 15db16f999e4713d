from graphlib import CycleError

import pytest

from emlib.figures.player.linking import linked

_RUN = """async (source) =>
    (await import(URL.createObjectURL(new Blob([source], { type: "text/javascript" })))).default"""


def written(folder, sources):
    for name, source in sources.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(source, "utf-8")
    return folder / "main.js"


def test_linked_modules_keep_their_scopes_and_share_one_copy_of_an_import(browser, tmp_path):
    sources = {
        "seen.js": "export const seen = [];\nfunction hidden() {}",
        "inner/add.js": 'import { seen } from "../seen.js";\nconst own = "ä";\n'
        "export default function () {\n  seen.push(own);\n}",
        "main.js": '/** @import X from "./absent.js" */\nimport add from "./inner/add.js";\n'
        'import {\n  seen,\n} from "./seen.js";\nconst own = "b";\nadd();\n'
        "export default [...seen, own, typeof hidden];",
    }
    with browser.new_page() as page:
        page.goto(tmp_path.as_uri())
        assert page.evaluate(_RUN, linked(written(tmp_path, sources))) == ["ä", "b", "undefined"]


def test_a_circle_of_imports_is_refused(tmp_path):
    sources = {"main.js": 'import b from "./b.js";', "b.js": 'import a from "./main.js";'}
    with pytest.raises(CycleError):
        linked(written(tmp_path, sources))


@pytest.mark.parametrize("line", ["export let a = 1;", 'import { a as b } from "plotly";'])
def test_what_cannot_be_linked_is_named(tmp_path, line):
    with pytest.raises(ValueError, match=f"main.js .*{line[:10]}"):
        linked(written(tmp_path, {"main.js": line}))
