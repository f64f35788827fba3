"""Color morphology."""

from functools import partial

import numpy as np
from skimage import data, morphology, transform

import napari_morphology as mm
from benchmarks.harness import Case

COLOR = {"channel_axis": -1}
WINDOW = mm.box((3, 3))
TIMED = ["luminance", "majority", "difference-lab"]
COMPARED = [
    "marginal", "lexicographic", "reference", "difference-rgb", "difference-hsv", "difference-lab",
]  # fmt: skip


def photograph():
    """`astronaut`, enlarged and with a camera's grain. Tiling it would add no colors to rank."""
    enlarged = transform.resize(data.astronaut(), (2048, 2048), order=1, preserve_range=True)
    return mm.gaussian_noise(enlarged.round().astype(np.uint8), 2, seed=0, **COLOR)


def cases():
    image, disk = photograph(), mm.disk(5)
    footprint = np.asarray(disk)

    def per_channel():
        return [morphology.opening(image[..., c], footprint, mode="ignore") for c in range(3)]

    for name in TIMED:
        # The peer's answer has false colors, so ours is checked against its opening of the ranks.
        def agree(ours, _theirs, ordering=mm.orderings.NAMES[name]):
            fitted = ordering.fit(image)
            ranks = fitted.rank(np.stack([image[:266], ours[:266]])).astype(np.int32)
            expected = morphology.opening(ranks[0], footprint, mode="ignore")
            return np.array_equal(ranks[1, :256], expected[:256])

        yield Case(
            f"opening by disk(5), 2048² RGB, {name}",
            partial(mm.opening, image, disk, ordering=name, **COLOR),
            {"scikit-image, per channel": per_channel},
            5,
            agree,
        )


def report():
    """Yeh's findings (§4.6.3): the NMSE, in percent, that is left of impulse noise."""
    images = {
        "astronaut": data.astronaut(),
        "immunohistochemistry": data.immunohistochemistry(),
        "retina, middle": data.retina()[450:962, 450:962],
    }
    findings = [
        (0.4, "open-close", mm.alternating_filter),
        (0.7, "toggle", mm.conditional_toggle),
    ]
    for probability, title, operator in findings:
        yield f"NMSE in % after {title} at {probability:.0%} impulse noise\n"
        yield f"| Image | noisy | vector median | {' | '.join(COMPARED)} | As Yeh finds |"
        yield "|---|" + "--:|" * (len(COMPARED) + 2) + "---|"
        for name, clean in images.items():
            noisy = mm.impulse_noise(clean, probability, seed=0, **COLOR)
            results = {"noisy": noisy, "median": mm.vector_median(noisy, WINDOW, **COLOR)}
            results |= {key: operator(noisy, WINDOW, ordering=key, **COLOR) for key in COMPARED}
            errors = {key: mm.nmse(clean, result) for key, result in results.items()}
            rivals = ["median"] if title == "toggle" else ["lexicographic", "reference"]
            ours = COMPARED[3:] if title == "toggle" else ["difference-rgb", "difference-lab"]
            behind = [key for key in ours if errors[key] >= min(errors[r] for r in rivals)]
            verdict = f"**not** {', '.join(behind)}" if behind else "yes"
            yield f"| {name} | {' | '.join(f'{e:.2f}' for e in errors.values())} | {verdict} |"
        yield ""
