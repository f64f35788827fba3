"""A cluster of two processes on loopback gives what one process gives."""

import os

import dask
import pandas as pd
import psutil
import pytest
import tifffile
from distributed import Client, LocalCluster

import napari_morphology as mm
from napari_morphology.chunked import storing
from napari_morphology.chunked.tiling import TILE_SETTING
from napari_morphology.cli import main
from napari_morphology.workflow import cluster as batch_cluster
from napari_morphology.workflow.history import Source, Step
from tests.chunked.images import assert_same, assert_same_spectrum, gray, lazy

DISK = mm.disk(2)


@pytest.fixture(scope="module")
def cluster():
    with LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        processes=True,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        memory_limit="2GB",
    ) as started:
        yield started


@pytest.fixture
def client(cluster):
    with Client(cluster) as connected:
        connected.wait_for_workers(2, timeout=120)
        yield connected


def tasks_done(client):
    return client.run(lambda dask_worker: dask_worker.state.executed_count)


def test_results_are_those_of_one_process(client, monkeypatch):
    before = tasks_done(client)
    assert_same(mm.white_tophat(lazy(gray()), DISK), mm.white_tophat(gray(), DISK))
    found, expected = (mm.pattern_spectrum(x, max_size=2) for x in (lazy(gray()), gray()))
    assert_same_spectrum(found, expected)
    monkeypatch.setattr("napari_morphology.chunked.refusals.memory_for_a_task", lambda: 15_000)
    with dask.config.set({TILE_SETTING: 300}):
        assert_same(mm.fill_holes(lazy(gray(), 14).persist()), mm.fill_holes(gray()))
    assert all(count > before[worker] for worker, count in tasks_done(client).items())


def test_a_frame_must_fit_a_worker(client):
    with pytest.raises(ValueError, match="2 GB is free"):
        mm.label(dask.array.zeros((12_000, 12_000), dtype=bool))


def test_a_batch_spreads_files_and_tiles(cluster, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(batch_cluster, "LARGE_IMAGE", 1000)
    os.mkdir("in")  # noqa: PTH102
    for seed in range(4):
        tifffile.imwrite(f"in/{seed}.tif", gray(seed))
    mm.write_ome_zarr(gray(4), "in/small.ome.zarr")
    mm.write_ome_zarr(gray(5, (30, 40)), "in/large.ome.zarr")
    (tmp_path / "in/broken.tif").write_text("no image")
    command = ["spectrum", "in", "--max-size", "2", "--out"]
    with Client(cluster, set_as_default=False) as watcher:
        before = tasks_done(watcher)
        assert main([*command, "there", "--scheduler", cluster.scheduler_address]) == 1
        assert all(count > before[worker] for worker, count in tasks_done(watcher).items())
    assert main([*command, "here"]) == 1
    there, here = (pd.read_csv(f"{out}/results.csv") for out in ("there", "here"))
    assert there["file"].nunique() == 6
    pd.testing.assert_frame_equal(there, here)


def test_a_worker_may_be_killed_part_way(client, tmp_path, monkeypatch):
    monkeypatch.setattr(storing, "_PLANE_CHUNK", (1, 8, 8))
    image, path = gray(0, (64, 64)), tmp_path / "result.ome.zarr"
    victims = list(client.run(os.getpid).values())[:1]

    def kill_one(done, total):
        if victims and total / 10 < done < total:
            psutil.Process(victims.pop()).kill()

    mm.write_ome_zarr(mm.white_tophat(lazy(image, 8), DISK), path, progress=kill_one)
    assert not victims
    assert_same(mm.read_ome_zarr(path).data, mm.white_tophat(image, DISK))
    client.wait_for_workers(2, timeout=120)
    victims = list(client.run(os.getpid).values())[:1]
    found = mm.pattern_spectrum(lazy(image, 8), max_size=1, progress=kill_one)
    assert not victims
    assert_same_spectrum(found, mm.pattern_spectrum(image, max_size=1))


def test_a_batch_of_files_outlives_a_worker(client, tmp_path):
    for seed in range(12):
        tifffile.imwrite(tmp_path / f"{seed}.tif", gray(seed))
    recipe = mm.Recipe.of(Step("erosion", {"image": Source("image"), "element": DISK}))
    victims, out = list(client.run(os.getpid).values())[:1], tmp_path / "out"

    def kill_one(_report):
        if victims:
            psutil.Process(victims.pop()).kill()

    report = mm.run_batch(recipe, tmp_path, out, on_file=kill_one)
    assert (victims, report.failed, list(out.rglob("*.partial"))) == ([], (), [])
    for seed, file in enumerate(report.files):
        assert_same(tifffile.imread(file.images[0]), mm.erosion(gray(seed), DISK))
    assert len(report.files) == len(list(out.glob("*.tif"))) == 12


def test_a_scheduler_that_does_not_answer_is_named(cluster, tmp_path, monkeypatch, capsys):
    def unanswered(*_, **__):
        raise OSError("Timed out")

    monkeypatch.setattr("distributed.Client", unanswered)
    address = cluster.scheduler_address
    assert main(["spectrum", "a.tif", "--out", str(tmp_path), "--scheduler", address]) == 2
    assert f"No dask scheduler answers at {address}" in capsys.readouterr().err
