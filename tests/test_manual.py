"""What the manual shows is run, as it is written."""

import os
import re
import shlex
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from prefect.events.schemas.automations import EventTrigger

from searoom.studies.loader import load_study

from manual import PAGES, blocks
from support import CASES, EXAMPLES, NO_REMEDIES, ROOT, invoke, published, write_study

pytestmark = pytest.mark.usefixtures("without_charts")

LINES = [(page, line) for page, code in blocks("sh") for line in code.splitlines()]
# The tutorial is followed in tests/test_tutorial.py.
LINES = [(page, line) for page, line in LINES if page != "tutorial"]
# `searoom serve` is run in tests/cli/test_serve.py.
LINES = [(page, line) for page, line in LINES if not line.startswith("searoom serve")]
ENVIRONMENT_PATH = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"


def words_of(line):
    return shlex.split(line, comments=True)


@pytest.fixture(scope="module")
def prepared(prefect_server, tmp_path_factory):
    """What the pages take for granted: an example with two runs, a folder of studies, and a hull."""
    folder = tmp_path_factory.mktemp("manual")
    assert invoke("init", "incheon", folder / "incheon").exit_code == 0
    for _ in range(2):
        assert published(folder / "incheon", folder / "results", force=True).status == "computed"
    for name in ("north", "south"):
        write_study(folder / "bridges" / name, NO_REMEDIES | {"name": name})
    shutil.copy(CASES / "box-barge" / "hull.stl", folder)
    return folder


@pytest.fixture
def folder(prepared, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(prepared, tmp_path / "user"))
    monkeypatch.setenv("PATH", ENVIRONMENT_PATH)
    return Path.cwd()


@pytest.mark.parametrize("page", sorted({page for page, line in LINES if line.startswith("searoom")}))
def test_the_commands(page, folder):
    if page == "README":
        shutil.rmtree("incheon")
    for line in (line for where, line in LINES if where == page and line.startswith("searoom")):
        words = words_of(line)
        if ">" in words:
            subprocess.run(line, shell=True, check=True)
            assert Path(words[-1]).stat().st_size
        else:
            done = invoke(*words[1:])
            assert done.exit_code == 0 and done.stdout, (line, done.output)


def test_the_other_commands_are_those_that_ci_runs():
    others = {" ".join(words_of(line)[:2]) for _, line in LINES if not line.startswith("searoom")}
    assert others == {"make demo", "make test", "pip install"}
    assert all(command in (ROOT / ".ci" / "run").read_text() for command in others)


# The deployment in scheduling.md is run in tests/cli/test_serve.py.
@pytest.mark.parametrize(("page", "code"), [b for b in blocks("python") if b[0] != "scheduling"], ids=lambda t: t[:16])
def test_the_python(page, code, folder, capfd):
    exec(code, {})
    assert re.search(r"\d\.\d", capfd.readouterr().out)


def merged(base, more):
    both = isinstance(base, dict) and isinstance(more, dict)
    return base | {key: merged(base.get(key), value) for key, value in more.items()} if both else more


@pytest.mark.parametrize(("page", "code"), blocks("toml"), ids=lambda text: text[:16])
def test_the_toml_fits_into_an_example(page, code, tmp_path):
    settings = tomllib.loads(code)
    examples = {"decisions": "incheon", "explosion": "xylene", "intact": "frigate", "vulnerability": "pump"}
    examples["explosion-sources"] = "lpg-terminal"
    example = "frigate" if "systems_from" in code else examples.get(page, "ais-strait")
    study = tomllib.loads((shutil.copytree(EXAMPLES / example, tmp_path / "study") / "study.toml").read_text("utf-8"))
    shutil.copytree(EXAMPLES / "frigate-machinery", tmp_path / "machinery")
    traffic = settings.get("traffic", {})
    for pattern in traffic.get("vessel_register", traffic).get("files", []):
        (file := tmp_path / "study" / pattern.replace("*", "1")).parent.mkdir(exist_ok=True)
        file.touch()
    for suite in settings.get("expectations", []):
        (tmp_path / "study" / suite["file"]).touch()
    if "pier_table" in settings:
        (tmp_path / "study" / "piers.csv").write_text("name,position_m,width_m\napproach,50,5\n")
    if "bridge" in settings:
        del study["piers"][0]  # it is placed on the example's own line
    if "systems_from" in code:
        del study["systems"]
    assert load_study(write_study(tmp_path / "study", None, None, merged(study, settings))).study.kind == study["kind"]


def test_the_trigger_is_one_that_prefect_takes():
    [(_, code)] = blocks("json")
    assert EventTrigger.model_validate_json(code).expect == {"searoom.verdict.*"}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_what_a_page_points_to_is_there(page):
    text = page.read_text("utf-8")
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", text):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings]
    for example in re.findall(r"`searoom init ([a-z-]+)`", text):
        assert (EXAMPLES / example).is_dir()
    for path in re.findall(r"[` ]((?:benchmarks|tests)/[\w./]*\w)", text):
        assert (ROOT / path).exists()
