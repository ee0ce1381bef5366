"""Networks on NumPy images and on event arrays as tonic gives them."""

import pickle
from pathlib import Path

import nir
import numpy as np
import pulsekernel
import pytest
from PIL import Image
from pulsekernel import Network

# The layouts of tonic's N-MNIST and DVS Gesture.
WIDE = [("x", int), ("y", int), ("t", int), ("p", int)]
PACKED = [("x", np.int16), ("y", np.int16), ("p", bool), ("t", np.int64)]


def recording(column, layout=WIDE):
    events = np.zeros(40, layout)
    events["x"], events["y"], events["t"], events["p"] = (
        column,
        np.arange(40) % 2,
        np.arange(40) * 500,
        1,
    )
    return events


def halves():
    """Counts the events in each half of a 4x4 sensor."""
    weights = np.array([np.arange(16) % 4 < 2, np.arange(16) % 4 >= 2]) / 4
    return nir.NIRGraph.from_list(
        nir.Flatten(np.array([1, 4, 4]), start_dim=0),
        nir.Linear(weights),
        nir.IF(r=np.ones(2), v_threshold=np.full(2, 0.99)),
    )


def test_an_image_gives_the_command_lines_counts(checkout, command):
    image = np.array(Image.open(checkout / "data/images/camera.png"))[40:64, 32:72]
    Image.fromarray(image).save("part.png")
    command("filter", "part.png", "--angle", "30", "--ticks", "32", "--out", "counts.csv")
    expected = np.loadtxt("counts.csv", delimiter=",")
    network = pickle.loads(pickle.dumps(Network("gabor", angle=30)))
    assert expected.shape == image.shape and expected.any()
    for source in image, image / 255, np.asfortranarray(image), "part.png":
        assert np.array_equal(network.run(source, ticks=32), expected)


def test_a_large_image_is_scaled_with_a_warning():
    with pytest.warns(pulsekernel.CoreWarning, match="300x300 input was scaled to 128x128"):
        assert Network("gabor").run(np.zeros((300, 300), np.uint8), ticks=1).shape == (128, 128)


@pytest.mark.parametrize("layout", [WIDE, PACKED])
def test_events_give_the_command_lines_counts(command, layout):
    np.save("events.npy", recording(5))
    command("filter", "events.npy", "--sensor", "12x8", "--tick-us", "1000", "--out", "counts.csv")
    counts = Network("gabor").run(recording(5, layout), sensor=(12, 8, 2), tick_us=1000)
    assert counts.any() and np.array_equal(counts, np.loadtxt("counts.csv", delimiter=","))


def test_a_graph_counts_and_classifies_events_that_do_not_reach_its_edge():
    network = pickle.loads(pickle.dumps(pulsekernel.from_nir(halves(), 0.001, ticks=20)))
    assert [(layer.kind, layer.shape) for layer in network.layers] == [("IF", [2])]
    assert list(network.run(recording(1)).flat) == [10, 0]
    assert list(network.predict(recording(3))) == [1]
    # A tonic data set gives pairs, and there are more here than are read at once.
    samples = [(recording(number % 4), number % 4 // 2) for number in range(300)]
    assert network.score(iter(samples), [label for _, label in samples]) == 1


def test_events_without_y_are_one_row():
    graph = nir.NIRGraph.from_list(nir.Linear(np.eye(3)), nir.IF(np.ones(3), np.full(3, 0.9)))
    events = np.array([(0, 2, 1), (1000, 2, 1), (2000, 0, 1)], [(key, int) for key in "txp"])
    assert list(pulsekernel.from_nir(graph, 0.001).run(events).flat) == [1, 0, 2]


def test_a_graph_is_saved_as_import_saves_it(command):
    nir.write("halves.nir", halves())
    Path("other").mkdir()
    command("import", "halves.nir", "--dt", "0.001", "--out", "other/net.toml")
    pulsekernel.from_nir("halves.nir", 0.001).save("net.toml")
    for name in "net.toml", "net.npz":
        assert Path(name).read_bytes() == Path("other", name).read_bytes()
    assert list(Network("net.toml").predict(recording(3))) == [1]


def test_a_filter_deploys_as_a_network_alone():
    assert Network("edge").generate("rtl", size=(16, 8))["input"] == [16, 8]


def test_a_model_of_images_takes_an_array_of_them(command):
    images = np.zeros((12, 16, 16), np.uint8)
    for number, image in enumerate(images):
        (image.T if number % 2 else image)[number // 2 % 4 :: 4] = 150 + 8 * number
    labels = np.arange(12) % 2
    np.savez("stripes.npz", x=images, y=labels)
    command("train", "stripes.npz", "--out", "stripes.json")
    model = pulsekernel.load("stripes.json")
    assert np.array_equal(model.predict(images), labels)
    assert list(model.predict(images[1])) == [1]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Network("gabbor"), "gabor"),
        (lambda: Network("gabor").run(np.full((8, 8), np.nan)), "^the input"),
        (lambda: Network("gabor").run(np.zeros((0, 8))), "^the input"),
        (lambda: Network("gabor").run(np.eye(8), ticks=0), "ticks"),
        (lambda: Network("gabor").run(np.eye(8), tick_us=5), "tick_us"),
        (lambda: Network("gabor").run(recording(1), ticks=5), "tick_us"),
        (lambda: Network("gabor").run([None]), "no array"),
        (lambda: Network("gabor").predict([np.eye(8)]), "size"),
        (lambda: pulsekernel.from_nir(halves(), 0), "step"),
        (lambda: pulsekernel.from_nir(halves(), 0.001, reset="half"), "reset"),
        (lambda: pulsekernel.from_nir(halves(), 0.001).predict([]), "no recordings"),
        (lambda: pulsekernel.from_nir(halves(), 0.001).predict([recording(0), 3]), "recording 1"),
        (
            lambda: pulsekernel.from_nir(halves(), 0.001).predict([recording(0)[["x", "y"]]]),
            "^recording 0",
        ),
        (
            lambda: pulsekernel.from_nir(nir.NIRGraph.from_list(nir.Delay(np.ones(2))), 0.001),
            "^the graph.*Delay",
        ),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()
