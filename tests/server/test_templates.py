"""The server compiles its page templates for the first visitor, and for no later one."""

import shutil
from urllib.request import urlopen

from emglab._core.content import DASHBOARDS
from tools.browser import serving_folder

# Python runs this as the server starts, and it then notes each template that Jinja compiles.
COUNTING = """
import jinja2, pathlib
compile_template = jinja2.Environment.compile
def note(self, source, name=None, *arguments, **keywords):
    with pathlib.Path(__file__).with_name("compiled.txt").open("a") as notes:
        print(name, file=notes)
    return compile_template(self, source, name, *arguments, **keywords)
jinja2.Environment.compile = note
"""


def test_a_second_visit_compiles_no_template(tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text(COUNTING)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    shutil.copy(DASHBOARDS / "simulator.ipynb", tmp_path)

    def compiled_after_a_visit(address):
        with urlopen(f"{address}voila/render/simulator.ipynb") as page:
            assert b'"model_id"' in page.read()
        return [name for name in (tmp_path / "compiled.txt").read_text().split() if ".j2" in name]

    with serving_folder(tmp_path, warm=0) as (address, _):
        first, second = compiled_after_a_visit(address), compiled_after_a_visit(address)
    assert "index.html.j2" in first
    assert second == first
