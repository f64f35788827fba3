"""Scripts, shortcuts and `napari -w` name these, so none may ever go."""

from napari_morphology.core.catalog import all_operations
from napari_morphology.plugin.manifest import manifest

ORDERINGS = (
    "marginal luminance saturation hue majority reference lexicographic principal_component "
    "difference similarity"
)
TOOLS = "morphology batch recipe study large_images compare_orderings reconstruct_from_levels"
SAMPLES = "gravel coins cell horse tissue grains grain_labels"


def test_the_ids_of_commands_and_the_keys_of_samples():
    contributions = manifest()["contributions"]
    names = [
        *(operation.name for operation in all_operations()),
        *TOOLS.split(),
        *(f"{name}_ordering" for name in ORDERINGS.split()),
        *(f"sample_{key}" for key in SAMPLES.split()),
    ]
    ids = [command["id"] for command in contributions["commands"]]
    assert sorted(ids) == sorted(f"napari-morphology.{name}" for name in names)
    assert [sample["key"] for sample in contributions["sample_data"]] == SAMPLES.split()
