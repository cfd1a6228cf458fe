import json
import math

import pytest
from study_plans import CASE, COARSE, invoke, results, saved, write_plan

from rocklode import InputError, run_study
from rocklode.studies.running.attachments import Attachments
from rocklode.studies.running.journal import open_journal

ANGLES = '"slope.angle" = [30, 45, 60]'


def study(plan, **options):
    return run_study(plan, plan.parent / "out", **{"jobs": 0, "report": False, **options})


def test_the_command_gives_the_benchmark_slopes_and_a_row_for_the_bad_one(tmp_path):
    plan = write_plan(tmp_path, '"slope.angle" = [30, 120, 75]', CASE)
    outcome = invoke("study", plan, "--out", tmp_path / "out", "--jobs", 1, "--json")
    gentle, bad, steep = results(tmp_path / "out")
    # From an independent finite-element computation.
    assert [float(row["factor_of_safety"]) for row in (gentle, steep)] == pytest.approx(
        [3.372, 1.280], rel=0.01
    )
    assert float(gentle["sigma3_max"]) == pytest.approx(0.166 * 2.6, rel=0.1)
    assert (gentle["status"], bad["slope.angle"], bad["factor_of_safety"]) == ("ok", "120", "")
    assert "at most 90" in bad["status"]
    data = json.loads(outcome.stdout)
    assert (outcome.exit_code, data["slopes"], data["answered"]) == (0, 3, 2)
    assert "Slope 2" in data["warnings"][0]
    assert "data:image/png" in (tmp_path / "out" / "report.html").read_text("utf-8")


def test_an_interrupted_study_resumes_with_nothing_lost_or_doubled(tmp_path):
    def interrupt(done, total):
        if done == 2:
            raise KeyboardInterrupt

    plan, out = write_plan(tmp_path, ANGLES), tmp_path / "out"
    with pytest.raises(KeyboardInterrupt):
        study(plan, progress=interrupt)
    assert not (out / "results.csv").exists()
    with (out / "slopes.jsonl").open("ab") as journal:
        journal.write(b'{"slope": "cut short by a kil')
    assert study(plan).reused == 2
    assert len(saved(out)) == len(set(saved(out))) == 3
    run_study(plan, tmp_path / "whole", jobs=0, report=False)
    assert results(out) == results(tmp_path / "whole")


def test_a_changed_plan_is_refused_until_it_is_updated(tmp_path):
    study(write_plan(tmp_path, ANGLES))
    before = results(tmp_path / "out")
    assert (
        study(write_plan(tmp_path, "angle = [30.0, 45, 60]  # tidied", 'title = "New"' + COARSE)).reused == 3
    )
    plan = write_plan(tmp_path, '"slope.angle" = [30, 50]')
    with pytest.raises(InputError, match=r"has changed .* --update .* 1 finished"):
        study(plan)
    assert results(tmp_path / "out") == before
    assert study(plan, update=True).reused == 1
    assert [row["slope.angle"] for row in results(tmp_path / "out")] == ["30", "50"]
    with pytest.raises(InputError, match="0 finished"):
        study(write_plan(tmp_path, '"slope.angle" = [30, 50]', COARSE.replace("mi = 10", "mi = 11")))


def test_a_change_in_a_file_that_the_case_names_is_noticed(tmp_path):
    (tmp_path / "water.csv").write_text("x,y\n-150,-20\n350,-20\n")
    plan = write_plan(tmp_path, "angle = [45]", COARSE + '[water]\ntable = "water.csv"')
    study(plan)
    (tmp_path / "water.csv").write_text("x,y\n-150,-10\n350,-10\n")
    with pytest.raises(InputError, match="has changed"):
        study(plan)


@pytest.mark.parametrize("spelling", ["nodes.inp", "NODES.INP"])
def test_a_change_in_an_included_mesh_or_a_criterion_is_noticed(tmp_path, monkeypatch, spelling):
    (tmp_path / "pit.inp").write_text(f"*Heading\n*INCLUDE, INPUT={spelling}\n")
    monkeypatch.setenv("ROCKLODE_CRITERIA", str(tmp_path / "mine.py"))
    fingerprints = set()
    for nodes, criterion in ("aa", "ab", "ba", "aa"):
        (tmp_path / "nodes.inp").write_text(nodes)
        (tmp_path / "mine.py").write_text(criterion)
        fingerprints.add(Attachments(tmp_path).fingerprint({"mesh": {"file": "pit.inp"}}))
    assert len(fingerprints) == 3


def test_a_folder_in_use_or_of_another_format_is_refused(tmp_path):
    plan = write_plan(tmp_path, ANGLES)
    with (
        open_journal(tmp_path / "out", [], False),
        pytest.raises(InputError, match="another study is running"),
    ):
        study(plan)
    (tmp_path / "out" / "slopes.jsonl").write_text('{"format": "rocklode-study", "format_version": 2}\n')
    with pytest.raises(InputError, match="has format 2"):
        study(plan)
    with pytest.raises(InputError, match="it is a file"):
        run_study(plan, plan, jobs=0)


def test_a_fault_of_the_machine_is_a_row_and_is_tried_again(tmp_path, monkeypatch):
    def exhausted(*_):
        raise MemoryError

    plan = write_plan(tmp_path, "angle = [45]")
    with monkeypatch.context() as patch:
        patch.setattr("rocklode.cases.Case.analyse", exhausted)
        assert "out of memory" in study(plan).rows[0]["status"]
    assert study(plan).rows[0]["status"] == "ok"


def test_the_probability_of_failure_matches_the_closed_form(tmp_path):
    """Without friction, F is proportional to c: the slope fails where c is below c/F of any one sample."""
    clay = COARSE.replace('"hoek-brown"', '"mohr-coulomb"\ncohesion = 0.5\nfriction_angle = 0')
    clay = clay.replace("sigma_ci = 30\ngsi = 40\nmi = 10\n", "")
    vary = (
        'cohesion = { distribution = "normal", mean = "500 kPa", sd = "100 kPa" }\n'
        'young = { distribution = "uniform", min = 1000, max = 9000 }\n[study]\nsamples = 30'
    )
    found = study(write_plan(tmp_path, vary, clay), report=True)
    critical = found.rows[0]["material.cohesion"] / found.rows[0]["factor_of_safety"]
    exact = math.erfc((0.5 - critical) / (0.1 * math.sqrt(2))) / 2
    ((_, chance),) = found.probabilities
    assert 0.1 < exact < 0.9
    assert chance.probability == pytest.approx(exact, abs=1 / 30)
    assert chance.interval[0] < exact < chance.interval[1]
    ranks = {key: each.rank_correlation for key, each in found.sensitivities["factor_of_safety"].items()}
    assert ranks["material.cohesion"] > 0.99 and abs(ranks["material.young"]) < 0.5
    assert "Probability of failure" in (tmp_path / "out" / "report.html").read_text("utf-8")


def test_users_text_stays_text(tmp_path):
    (tmp_path / "cases.csv").write_text("name,angle\n=1+1,30\n<script>$x^$,45\n")
    study(write_plan(tmp_path, '[study]\ncases = "cases.csv"', 'title = "<b>wall"' + COARSE), report=True)
    page = (tmp_path / "out" / "report.html").read_text("utf-8")
    assert "&lt;script&gt;" in page and "<script>" not in page and "<b>" not in page
    assert results(tmp_path / "out")[0]["name"] == "'=1+1"


def test_no_answer_at_all_is_exit_status_one(tmp_path):
    plan = write_plan(tmp_path, 'sigma_ci = ["1e12 MPa"]')
    assert invoke("study", plan, "--out", tmp_path / "out").exit_code == 1
    assert results(tmp_path / "out")[0]["status"].startswith("no answer: the slope stands")


def test_a_bad_plan_writes_nothing(tmp_path):
    outcome = invoke("study", write_plan(tmp_path, '"material.gis" = [30]'), "--out", tmp_path / "out")
    assert outcome.exit_code == 2 and "plan.toml" in outcome.stderr and "'gis'" in outcome.stderr
    assert not (tmp_path / "out").exists()
