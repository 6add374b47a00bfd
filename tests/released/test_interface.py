"""What a release offered is still there.

Each COMMIT.json beside this file records one: ids with their symbols' units and exported signatures, flags, JSON keys,
attributes, answers and pickled kernels. COMMIT.toml is a user's file that was written for it.
"""

import base64
import json
import pickle
import re
from pathlib import Path

import pytest

import deriv

HERE = Path(__file__).parent
RELEASES = {path.stem: json.loads(path.read_text(encoding="utf-8")) for path in sorted(HERE.glob("*.json"))}


def recorded(start):
    facts = [item for release in RELEASES.values() for item in release["facts"].items()]
    return [(name.removeprefix(start), set(values)) for name, values in facts if name.startswith(start)]


def keys_in(data):
    """With those of the items in its lists, as `results.id`."""
    if isinstance(data, list):
        return {key for item in data for key in keys_in(item)}
    lists = {key: items for key, items in data.items() if isinstance(items, list)} if isinstance(data, dict) else None
    return set() if lists is None else {*data, *(f"{key}.{name}" for key in lists for name in keys_in(lists[key]))}


@pytest.mark.slow
def test_ids_units_and_exported_signatures(cli):
    book = deriv.load()
    today = {name: {entry.type} for name, entry in book.items()}
    for name, entry in book.items():
        today[name] |= {f"{key} [{item.unit.text}]" for key, item in entry.symbols.items()}
    for item in json.loads(cli("export", "--to", "c", "-o", "out", "--json").stdout)["exported"]:
        today[item["id"]].add(f"{item['function']}({', '.join(item['arguments'])}) -> {', '.join(item['results'])}")
    entries = [(name, facts) for name, facts in recorded("") if re.fullmatch(r"\w+\.\w+", name) and ".toml" not in name]
    assert len(entries) > 1000
    assert {name: lost for name, facts in entries if (lost := facts - today.get(name, set()))} == {}


@pytest.mark.parametrize(("command", "flags"), recorded("flags of "))
def test_flags(cli, command, flags):
    assert flags <= set(re.findall(r"(?<![\w-])--?[a-z][\w-]*", cli(command, "--help").stdout))


@pytest.mark.slow
@pytest.mark.parametrize(("line", "keys"), recorded("keys of "))
def test_json_keys(cli, line, keys):
    assert keys <= keys_in(json.loads(cli(*line.split(), "--json").stdout))


@pytest.mark.slow
def test_python_names_and_answers():
    book = deriv.load()
    euler, pair = book["belt.euler_tension"], book["driveline.geared_pair_model"]
    design = book["vbelt.design"](P1=5.71, n1=1450, u=3, section="B", d1=140, d2=400, L=2500)
    things = {"book": book, "formula": euler, "model": pair, "table": book["vbelt.sections_table"], "design": design}
    things |= {"result": euler.verify(), "kernel": euler.kernel(), "comparison": deriv.compare("x", "x")}
    things["modes"] = pair.modes(I1=1, I2=3, e12=0.01)
    for kind, names in recorded("attributes of a "):
        assert names <= set(dir(things[kind])), kind
    for release in RELEASES.values():
        assert set(release["facts"]["deriv"]) <= set(deriv.__all__)
        answers = euler(S2="400 N", f=0.3, alpha="160 deg").m_as("N"), design["a"].m_as("mm")
        assert [f"{answer:.6g}" for answer in answers] == release["facts"]["answers"]


@pytest.mark.slow
@pytest.mark.parametrize("commit", RELEASES)
def test_a_users_file_keeps_its_verdicts(cli, commit):
    results = json.loads(cli("verify", HERE / f"{commit}.toml", "--json").stdout)["results"]
    assert [f"{item['id']} {item['verdict']}" for item in results] == RELEASES[commit]["facts"][f"{commit}.toml"]


@pytest.mark.parametrize("commit", RELEASES)
def test_pickled_kernels_still_run(commit):
    for stored, point, value in RELEASES[commit]["kernels"]:
        assert pickle.loads(base64.b64decode(stored))(*point) == pytest.approx(value, rel=1e-9)


@pytest.mark.slow
def test_a_verdict_is_its_word_and_a_bound_keeps_its_details():
    result = deriv.load()["belt.wrap_angle"].verify()
    assert (result.verdict, str(result.verdict), repr(result.verdict)) == ("bounded", "bounded", "'bounded'")
    assert result.outcomes[0].details["error_high"] == result.error_high
    assert json.loads(json.dumps(result.to_json()))["outcomes"][0]["details"]["tolerance"] == 9
