"""Graphs from the nir package, and a float simulation of them. Each test is run by nir.rs."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import h5py
import nir
import numpy as np

PROGRAM = os.environ["PROGRAM"]
TRIALS = int(os.environ.get("TRIALS", "60"))
rng = np.random.default_rng(1)


def run(arguments, status=0):
    done = subprocess.run(
        [PROGRAM, *arguments.split(), "--json"], check=False, capture_output=True, text=True
    )
    assert done.returncode == status, (arguments, done.stdout, done.stderr)
    return json.loads(done.stdout) if status == 0 else done.stderr


def chain(shape, *nodes, edges=(), **others):
    named = {"input": nir.Input(np.array(shape))} | {f"n{at}": it for at, it in enumerate(nodes)}
    named["output"] = nir.Output(np.array([1]))
    edges = [*zip(named, list(named)[1:]), *edges]
    return nir.NIRGraph(named | others, edges, type_check=False)


def integrator(*shape):
    return nir.IF(r=np.ones(shape), v_threshold=np.ones(shape))


def correlate(x, weight, stride, padding, dilation=(1, 1), groups=1):
    x = np.pad(x, [(0, 0), *[(int(side),) * 2 for side in padding]])
    reach = (np.array(weight.shape[2:]) - 1) * dilation + 1
    windows = np.lib.stride_tricks.sliding_window_view(x, reach, (1, 2))
    windows = windows[:, :: stride[0], :: stride[1], :: dilation[0], :: dilation[1]]
    parts = zip(np.split(windows, groups), np.split(weight, groups))
    return np.concatenate([np.einsum("cyxij,ocij->oyx", *part) for part in parts])


def linear(node, x):
    match kind := type(node).__name__:
        case "Conv2d":
            sums = correlate(x, node.weight, node.stride, node.padding, node.dilation, node.groups)
            return sums + node.bias[:, None, None]
        case "SumPool2d" | "AvgPool2d":
            boxes = np.eye(len(x))[:, :, None, None] * np.ones(node.kernel_size)
            count = np.prod(node.kernel_size) if kind == "AvgPool2d" else 1
            return correlate(x, boxes, node.stride, node.padding) / count
        case "Linear" | "Affine":
            return node.weight @ x + getattr(node, "bias", 0)
        case "Scale":
            return node.scale * x
        case "Flatten":
            return x.ravel()
    return x


def simulate(graph, frames, dt, subtract):
    """The output's pulses in each step. Every spiking node takes a step, as in the array."""
    neurons = {name: it for name, it in graph.nodes.items() if hasattr(it, "v_threshold")}
    fired, v, i = ({name: np.zeros(it.r.shape) for name, it in neurons.items()} for _ in range(3))

    def given(name):
        sources = [source for source, target in graph.edges if target == name]
        return sum(
            fired[it] if it in fired else linear(graph.nodes[it], given(it)) for it in sources
        )

    trains = []
    for fired["input"] in frames:
        for name, x in {name: given(name) for name in neurons}.items():
            it = neurons[name]
            if isinstance(it, nir.IF):
                v[name] = np.maximum(v[name] + it.r * x, -it.v_threshold)
            elif isinstance(it, nir.LIF):
                v[name] += dt / it.tau * (it.v_leak - v[name] + it.r * x)
            else:
                i[name] += dt / it.tau_syn * (it.w_in * x - i[name])
                v[name] += dt / it.tau_mem * (it.v_leak - v[name] + it.r * i[name])
            fired[name] = 1.0 * (v[name] >= it.v_threshold)
            v[name] -= fired[name] * (it.v_threshold if subtract else v[name])
        trains.append(given("output").ravel())
    return np.array(trains)


def record(path, frames, tick_us):
    """Frames of channels x rows x columns as a recording. The first must have an event."""
    rows = [f"{t * tick_us},{x},{y},{p}\n" for t, p, y, x in np.argwhere(frames)]
    Path(path).write_text("t,x,y,p\n" + "".join(rows))


def counts(frames, tick_us=1000, options=""):
    frames = frames if frames.ndim == 4 else frames[:, None, None, :]
    record("in.csv", frames, tick_us)
    sensor = f"{frames.shape[3]}x{frames.shape[2]}"
    run(f"filter in.csv --net net.toml --sensor {sensor} --out out.csv {options}")
    return np.loadtxt("out.csv", delimiter=",").ravel()


def noise(steps, shape, rate):
    frames = 1.0 * (rng.random((steps, *shape)) < rate)
    frames[0].flat[0] = frames[-1].flat[0] = 1
    return frames


def padded(frames, steps):
    return np.concatenate([frames, np.zeros((steps, *frames.shape[1:]))])


def whole(*shape):
    """Weights that 8 bits hold exactly, so that both sides must agree to the pulse."""
    weights = rng.integers(-20, 26, shape)
    weights.flat[0] = 127
    return weights / 128


def small_cnn():
    pool = nir.SumPool2d(np.array([2, 2]), np.array([2, 2]), np.array([0, 0]))
    return chain(
        (2, 11, 14),
        nir.Conv2d((11, 14), whole(3, 2, 3, 4), 2, (1, 2), 1, 1, np.zeros(3)),
        integrator(3, 6, 8),
        pool,
        nir.Conv2d((3, 4), whole(4, 3, 3, 3), 1, 1, 1, 1, np.zeros(4)),
        integrator(4, 3, 4),
        nir.Flatten({"input": np.array([4, 3, 4])}, 0),
        nir.Linear(whole(70, 48)),
        integrator(70),
        nir.Linear(whole(5, 70)),
        integrator(5),
    )


def a_cnn_with_whole_weights_fires_as_the_float_simulation_does():
    nir.write("g.nir", graph := small_cnn())
    layers = run("import g.nir --dt 0.001 --ticks 40 --out net.toml")["layers"]
    assert [(it["threshold"], it["weight_error"]) for it in layers] == [(128, 0)] * 4
    assert np.array_equal(np.load("net.npz")["n7-weights-1"], graph.nodes["n6"].weight * 128)
    frames = noise(40, (2, 11, 14), 0.15)
    expected = simulate(graph, padded(frames, 19), 1e-3, True).sum(0)
    assert len(set(expected)) > 2 and np.array_equal(counts(frames), expected), expected

    # The core's own vote finds the largest count, and its scores are the differences.
    report = run("predict net.toml in.csv --scores --backend verilator --check")
    assert report["predictions"] == [str(expected.argmax())] and report["mismatches"] == 0
    differences = [expected[int(p)] - expected[int(q)] for p, q in report["score_columns"]]
    assert np.allclose(report["scores"][0], differences, atol=0.1), (report["scores"], differences)
    assert run("gen --model net.toml --top net --out rtl")["labels"] == list("01234")
    assert Path("rtl/net_stream.v").exists() and Path("rtl/net_model.c").exists()


def random_nodes(x):
    """A convolution of any kind for an input like `x`, perhaps with a pool and a scale."""
    nodes = []
    if min(x.shape[1:]) >= 4 and rng.random() < 0.5:
        side = rng.choice([1, 2, 2], 2)
        is_mean = rng.random() < 0.5
        stride = side if rng.random() < 0.7 else np.array([1, 1])
        nodes.append((nir.AvgPool2d if is_mean else nir.SumPool2d)(side, stride, np.array([0, 0])))
        x = linear(nodes[-1], x)
        nodes += [nir.Scale(np.full(x.shape, side.prod() * 1.0))] * is_mean
    groups = int(rng.choice([1, len(x)]))
    channels, dilation = groups * int(rng.integers(1, 3)), rng.choice([1, 1, 2], 2)
    kernel = np.minimum(rng.integers(1, 4, 2), (np.array(x.shape[1:]) - 1) // dilation + 1)
    stride = rng.choice([1, 1, 2, 3], 2) if rng.random() < 0.3 else rng.choice([1, 2]).repeat(2)
    weights = whole(channels, len(x) // groups, *kernel)
    geometry = [tuple(map(int, it)) for it in (stride, rng.integers(0, 2, 2), dilation)]
    nodes.append(nir.Conv2d(x.shape[1:], weights, *geometry, groups, np.zeros(channels)))
    x = linear(nodes[-1], x)
    return [*nodes, integrator(*x.shape)], x


def random_cnns_fire_as_the_float_simulation_does():
    exact = 0
    for trial in range(TRIALS):
        shape = (2, *rng.integers(4, 10, 2))
        first, x = random_nodes(np.zeros(shape))
        second, x = random_nodes(x)
        last = [nir.Flatten({"input": np.array(x.shape)}, 0), nir.Linear(whole(6, x.size))]
        nir.write("g.nir", graph := chain(shape, *first, *second, *last, integrator(6)))
        layers = run("import g.nir --dt 0.001 --ticks 40 --out net.toml")["layers"]
        if all(layer["weight_error"] < 1e-9 for layer in layers):
            frames = noise(40, shape, 0.3)
            expected = simulate(graph, padded(frames, 19), 1e-3, True).sum(0)
            assert np.array_equal(counts(frames), expected), (trial, graph)
            exact += expected.any()
    print(exact, "graphs fired, and had exact weights")
    assert exact > TRIALS / 2


def leaky_and_recurrent_graphs_follow_the_float_simulation():
    ones = np.ones(12)
    lif = nir.LIF(tau=rng.uniform(4e-3, 3e-2, 12), r=9 * ones, v_leak=0.1 * ones, v_threshold=ones)
    cuba = nir.CubaLIF(3e-3 * ones, 7e-3 * ones, 4 * ones, 0 * ones, ones, w_in=ones)
    for neurons in lif, cuba:
        first = nir.Affine(rng.normal(0.15, 0.3, (12, 9)), rng.normal(0, 0.02, 12))
        back = nir.Linear(rng.normal(0, 0.15, (12, 12)))
        graph = chain([9], first, neurons, edges=[("n1", "back"), ("back", "n1")], back=back)
        nir.write("g.nir", graph)
        run("import g.nir --dt 0.001 --out net.toml")
        frames = noise(1000, [9], 0.25)
        found, expected = counts(frames), simulate(graph, frames, 1e-3, False).sum(0)
        error = abs(found - expected).sum() / expected.sum()
        assert expected.sum() > 500 and error < 0.05, (found, expected)

        # The same loop, as a graph within the graph.
        inner = chain([12], neurons, edges=[("n0", "back"), ("back", "n0")], back=back)
        nir.write("g.nir", chain([9], first, inner))
        run("import g.nir --dt 0.001 --out net.toml")
        assert np.array_equal(counts(frames), found)


def a_saved_network_of_version_2_gives_the_counts_that_it_gave():
    shutil.copytree(Path(__file__).parents[1] / "models/layers-v2", ".", dirs_exist_ok=True)
    frames = (np.arange(100 * 72) % 7 == 0).reshape(100, 2, 6, 6)
    assert list(found := counts(frames)) == [22, 12, 0], found


def what_cannot_be_imported_is_refused_by_name():
    ones, dense = np.ones(3), nir.Linear(np.ones((3, 3)))
    for expected, graph in {
        '"n1": the core has nothing like a node of type "LI"': chain(
            [3], dense, nir.LI(ones, ones, ones)
        ),
        "does not suit an input of shape [4]": chain([4], dense, integrator(3)),
        "not finite": chain([3], nir.Linear(np.full((3, 3), np.nan)), integrator(3)),
        "one spiking node": chain([3], integrator(3), dense),
        "a loop with no spiking node": chain([3], dense, integrator(3), edges=[("n0", "n0")]),
        "--dt": chain([3], dense, nir.LIF(1e-4 * ones, ones, 0 * ones, ones)),
        "no camera": chain([3, 4, 4], integrator(3, 4, 4)),
        "weights": chain([256], nir.Linear(rng.normal(size=(512, 256))), integrator(512)),
    }.items():
        nir.write("g.nir", graph)
        message = run("import g.nir --dt 0.001 --out net.toml", 2)
        assert "g.nir" in message and expected in message, message
    assert "--dt" in run("import g.nir --out net.toml", 2)

    with h5py.File("g.nir", "a") as file:
        del file["node/nodes/n0/weight"]
        file["node/nodes/n0"].create_dataset("weight", (1 << 20, 1 << 20), "f4", chunks=(8, 8))
    assert "over 4194304 values" in run("import g.nir --dt 0.001 --out net.toml", 2)
    assert not Path("net.toml").exists() and not Path("net.npz").exists()


def a_damaged_graph_is_refused_or_imported_without_a_crash():
    nir.write("g.nir", small_cnn())
    good, refused = np.fromfile("g.nir", np.uint8), 0
    for trial in range(200):
        bad = good[: rng.integers(len(good))] if trial % 10 == 0 else good.copy()
        bad[rng.integers(len(bad), size=12)] = rng.integers(256, size=12)
        bad.tofile("bad.nir")
        command = [PROGRAM, "import", "bad.nir", "--dt", "0.001", "--out", "net.toml"]
        done = subprocess.run(command, check=False, capture_output=True, text=True)
        assert done.returncode == 0 or done.returncode == 2 and "bad.nir" in done.stderr, done
        refused += done.returncode == 2
    assert refused > 50


def the_published_graphs_match_their_references():
    data = Path(os.environ["PULSEKERNEL_DATA"])
    Path("data").symlink_to(data)
    run("import data/nir/lif_norse.nir --dt 0.0001 --out net.toml")
    given, _, fired = np.loadtxt(data / "nir/lif_norse.csv", delimiter=",").T
    counts(given[:, None], 100, "--events-out pulses.csv")
    # A pulse is stamped with the end of its tick.
    steps = np.loadtxt("pulses.csv", delimiter=",", skiprows=1)[:, 0] / 100 - 1
    print("LIF", steps, np.flatnonzero(fired))
    assert len(steps) == 4 and abs(steps - np.flatnonzero(fired)).max() <= 1

    braille = "data/nir/braille_noDelay_noBias_subtract.nir"
    run(f"import {braille} --dt 0.0001 --reset subtract --out net.toml")
    graph, pairs = nir.read(braille, type_check=False), []
    for _ in range(50):
        frames = noise(256, [12], rng.uniform(0, 0.1, 12))
        pairs.append([counts(frames, 100), simulate(graph, padded(frames, 1), 1e-4, True).sum(0)])
    found, expected = np.swapaxes(pairs, 0, 1)
    correlation = np.corrcoef(found.ravel(), expected.ravel())[0, 1]
    same = (found.argmax(1) == expected.argmax(1)).sum()
    print("Braille", correlation, same, abs(found - expected).sum() / expected.sum())
    assert correlation > 0.9


def the_published_cnn_classifies_97_of_100_recordings():
    Path("data").symlink_to(os.environ["PULSEKERNEL_DATA"])
    run("import data/nir/cnn_sinabs.nir --dt 0.001 --out net.toml")
    accuracy = run("predict net.toml data/nmnist/test")["accuracy"]
    print("CNN", accuracy)
    assert accuracy >= 0.97


globals()[sys.argv[1]]()
