"""Time our call and its peers in turn, after checking that they give the same answer."""

import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from skimage import data


@dataclass
class Case:
    """One row. With several peers, the fastest counts. `target` is the least ratio wanted.

    `slow_peers` take seconds, and are timed only once, as they give their answer.
    """

    work: str
    ours: Callable[[], object]
    peers: dict[str, Callable[[], object]]
    target: float | None = None
    agree: Callable[[object, object], bool] = np.array_equal
    slow_peers: bool = False


def best_times(calls, seconds=1.5):
    """The best time of each call. They take turns, so that a noisy moment hits all alike."""
    best = [np.inf] * len(calls)
    deadline = time.perf_counter() + seconds
    for turn in range(200):
        if turn >= 3 and time.perf_counter() > deadline:
            break
        for index, call in enumerate(calls):
            start = time.perf_counter()
            call()
            best[index] = min(best[index], time.perf_counter() - start)
    return best


def measure(case):
    """The case's row of the table."""
    answer, others = case.ours(), []
    for name, peer in case.peers.items():
        start = time.perf_counter()
        their_answer = peer()
        others.append(time.perf_counter() - start)
        if not case.agree(answer, their_answer):
            raise AssertionError(f"{case.work}: {name} gives another answer")
    if case.slow_peers:
        (ours,) = best_times([case.ours])
    else:
        ours, *others = best_times([case.ours, *case.peers.values()])
    theirs, name = min(zip(others, case.peers, strict=True))
    ratio = theirs / ours
    target = "" if case.target is None else f"{case.target:g}×"
    if case.target is not None and ratio < case.target:
        target += " **missed**"
    times = f"{ours * 1e3:.2f} | {theirs * 1e3:.2f}"
    return f"| {case.work} | {name} | {times} | {ratio:.1f}× | {target} |"


HEADER = "| Work | Peer | Ours, ms | Peer, ms | Ratio | Target |\n|---|---|--:|--:|--:|---|"


def photograph(dtype, side=2048):
    """`camera`, tiled, with noise in the low bits of the wider types."""
    image = np.tile(data.camera(), (side // 512, side // 512))
    if dtype == np.uint8:
        return image
    noise = np.random.default_rng(0).integers(0, 256, image.shape)
    return (image * 256.0 + noise).astype(dtype)
