import datetime
import inspect
import io
import keyword
import pickle
import re
from pathlib import Path

import ebit
import numpy as np
import pandas as pd
import pytest

CIRCUIT = "X_ERROR(0.5) 0\nX 1\nM 0 1\nDETECTOR rec[-2]\n"
SMALL = dict(fidelity=0.9, pairs=256, seed=1)


def small_plan():
    ebit.search(fidelity=0.9, effort=0.01, out="plan.json")
    return ebit.plan("plan.json", fidelity=0.9)


# A call of each command, and something that it must show. test_lab has control.
EXAMPLES = {
    "bench": (lambda: ebit.bench(kernel=["xor"], size="1KiB", samples=1, duration="1ms"), "xor"),
    "design": (lambda: ebit.design(fidelity=0.9, memory=2, raw_pairs=2, effort=0.01), "for each output"),
    "detect": (lambda: ebit.detect(in_=io.StringIO(CIRCUIT), summary=True, shots=100, seed=1), "Success rate"),
    "export": (lambda: ebit.export(protocol="dejmps:rounds=1", format="qasm"), "OPENQASM 3"),
    "formula": (lambda: ebit.formula(fidelity=0.85), "0.27113285"),
    "merge": (lambda: ebit.merge(ebit.sweep(**SMALL)).protocol[0], "adaptive"),
    "plan": (small_plan, "upper bound"),
    "plot": (lambda: ebit.plot(ebit.sweep(**SMALL))._repr_svg_(), "<svg"),
    "report": (lambda: ebit.report(ebit.sweep(**SMALL))._repr_html_(), "<iframe sandbox"),
    "run": (lambda: ebit.run(**SMALL), "20 trials of 256 pairs"),
    "sample": (lambda: ebit.sample(in_=io.StringIO("X 1\nM 0 1"), shots=2), "01\n01\n"),
    "search": (lambda: ebit.search(fidelity=0.9, effort=0.01), "finds this plan again"),
    "state": (lambda: ebit.state({"XX": 0.8, "YY": -0.8, "ZZ": 0.8}), "I=0.85,"),
    "sweep": (lambda: ebit.sweep(**SMALL, slurm=2, dry_run=True, out="r.csv"), "sbatch"),
    "trace": (lambda: ebit.trace(protocol="dejmps", fidelity=0.9, pairs=4, seed=1), "BPM"),
    "validate": (lambda: ebit.validate(protocol="dejmps", fidelity=0.9, pairs=2**14, seed=1), "checks match"),
    "version": (ebit.version, "kernels"),
}


def test_every_command_and_flag_is_covered(command):
    commands = command("describe --json")["commands"]
    assert {*EXAMPLES, "control"} == set(commands) - {"help", "completion"}
    for name in (*EXAMPLES, "control"):
        function = getattr(ebit, name)
        for flag, described in commands[name]["flags"].items():
            if flag not in ("json", "csv", "help") and not described.get("hidden"):
                word = flag.replace("-", "_") + "_" * keyword.iskeyword(flag)
                assert word in inspect.signature(function).parameters, f"{name} lacks {word}: run make generate"
                assert f"{word}:" in function.__doc__


@pytest.mark.parametrize("name", EXAMPLES)
def test_command(name):
    call, shown = EXAMPLES[name]
    assert shown in repr(call())


def test_the_manual_runs(docs):
    blocks = re.findall(r"```python\n(.*?)```", (docs / "reference/python.md").read_text("utf-8"), re.DOTALL)
    with pytest.warns(ebit.Notice, match="The filters"):
        exec("\n".join(blocks), {})
    assert "bench" in Path("bench.svg").read_text("utf-8")


def test_the_guide_runs(docs, capsys):
    exec(*re.findall(r"```python\n(.*?)```", (docs / "guide.md").read_text("utf-8"), re.DOTALL), {})
    assert re.search(r"^fidelity +0\.91", capsys.readouterr().out, re.MULTILINE)


def test_the_page_on_checking_runs(docs):
    names = {}
    exec(*re.findall(r"```python\n(.*?)```", (docs / "reference/check.md").read_text("utf-8"), re.DOTALL), names)
    assert [check.resolved for check in names["verdict"].checks] == [True] * 4
    assert "on paper" in Path("my_round.svg").read_text("utf-8")


def test_run_is_the_programs(command):
    result = ebit.run(protocol="adaptive", fidelity=0.85, pairs=2**12, trials=20, seed=1)
    line = "run --protocol adaptive --fidelity 0.85 --pairs 2^12 --trials 20 --seed 1"
    assert {**result.to_dict(), "timing": None} == {**command(line + " --json"), "timing": None}
    assert str(result).split("\ntime")[0] == command(line).split("\ntime")[0]
    assert result.yield_.mean == result["yield"]["mean"] == result.to_frame()["yield.mean"][0]
    assert pickle.loads(pickle.dumps(result)) == result


def test_sweep_is_the_programs(command):
    points = ebit.sweep(protocol=["vv", "adaptive"], fidelity=np.array([0.85, 0.9]), pairs=[2**10], trials=50, seed=1)
    want = command("sweep --protocol vv --protocol adaptive --fidelity 0.85,0.9 --pairs 2^10 --trials 50 --seed 1"
                   " --out r.csv --json")
    assert isinstance(points, pd.DataFrame) and len(points) == 4
    assert list(points["yield"]) == [point["yield"]["mean"] for point in want]
    assert list(ebit.merge("r.csv")["yield"]) == list(points["yield"])


def test_studies_join_and_plot():
    first, second = ebit.sweep(**SMALL), ebit.sweep(**{**SMALL, "pairs": range(300, 500, 100)}, out="second.csv")
    assert list(ebit.merge(first, second, out=Path("all.csv")).pairs) == [256, 300, 400]
    assert ebit.plot("all.csv", out="all.png")._repr_png_().startswith(b"\x89PNG")
    with pytest.raises(ValueError, match="by keywords"):
        ebit.plot(second[second.pairs == 300])
    with pytest.raises(ValueError, match="is SVG"):
        ebit.plot(first).save("first.pdf")


def test_values():
    result = ebit.run(protocol="dejmps", fidelity=np.float32(0.75), pairs=np.int64(100), seed=2**63 + 1, trials=1e1,
                      t2=datetime.timedelta(milliseconds=100), round_time="1ms", no_pool=np.False_)
    assert (result.state.I, result.pairs, result.seed, result.trials) == (0.75, 100, 2**63 + 1, 10)
    assert result.noise.t2 == 0.1
    caps = ebit.sweep(**SMALL, protocol="dejmps", max_rounds=[5, None]).max_rounds
    assert caps.max() == 5 and caps.isna().sum() == 1
    assert ebit.formula(state=[0.7, 0.1, 0.05, 0.15], order="IXYZ").state.Z == 0.15


def test_shots(command):
    Path("c.stim").write_text(CIRCUIT)
    shots = ebit.sample(in_="c.stim", shots=100, seed=1)
    assert shots.decode() == command("sample --in c.stim --shots 100 --seed 1")
    assert shots.to_numpy().shape == (100, 2) and shots.to_numpy()[:, 1].all()
    with pytest.raises(ValueError, match="format 01"):
        ebit.detect(in_="c.stim", shots=100, out_format="b8").to_numpy()


@pytest.mark.parametrize("keywords, message", [
    (dict(fidelity=1.5), "give a number from 0 to 1"),
    (dict(fidelity=0.9, protocol="adaptiv"), "adaptiv"),
    (dict(fidelty=0.9), "unknown flag: --fidelty$"),
    (dict(fidelity=0.9, pairs=[256, 512]), "sweep"),
    (dict(fidelity=float("nan")), "NaN|nan"),
    ({}, "^no state is given"),
])
def test_bad_input(keywords, message):
    with pytest.raises(ValueError, match=message):
        ebit.run(**keywords)


def test_an_empty_list_is_not_the_default():
    with pytest.raises(ValueError, match="empty"):
        ebit.sweep(fidelity=0.9, pairs=[])


def test_a_target_out_of_reach_keeps_its_result():
    with pytest.raises(ebit.Error) as caught:
        ebit.formula(protocol="dejmps", fidelity=0.9, gate_noise=0.02, target_fidelity=0.9999)
    assert caught.value.result.out_of_reach and "OUT OF REACH" in str(caught.value.result)


@pytest.mark.parametrize("name", ["$(touch made); `touch made`", "<b>x</b> & \"y\"", "=1+1", "--help", "007", "NA"])
def test_text_stays_text(name, rho):
    points = ebit.sweep(state={name: rho}, pairs=64, seed=1)
    assert list(points.name) == [name]
    assert "<b>" not in ebit.plot(points, title=name)._repr_svg_() + ebit.report(points, title=name)._repr_html_()
    with pytest.raises(ValueError, match="open"):
        ebit.state(name)
    assert not list(Path().iterdir())
