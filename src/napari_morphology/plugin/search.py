"""Find operations and tools by the words that people use."""

import re
from difflib import SequenceMatcher

from napari_morphology.core.catalog import Family, Operation, all_operations
from napari_morphology.plugin.tools import Tool, all_tools

# fmt: off
_FILLERS = {
    "a", "an", "the", "of", "in", "on", "to", "my", "i", "do", "how", "can", "want", "from", "with",
    "by", "for", "is", "are", "get", "image", "images",
}
_SAME_MEANING = (
    "remove delete erase eliminate rid subtract exclude",
    "object particle cell nucleus nuclei blob grain vesicle",
    "spot speck speckle dot puncta foci",
    "small tiny little",
    "large big",
    "edge border boundary outline contour",
    "enlarge upscale upsample resize magnify zoom",
    "smooth blur",
    "denoise noise noisy despeckle",
    "split separate",
    "erode erosion", "dilate dilation", "gray grey", "color colour", "fiber fibre filament",
    "size diameter width", "binarize binarise binary threshold",
)
# fmt: on
_TITLE, _KEYWORD, _FAMILY, _SUMMARY = 4.0, 3.0, 1.5, 1.0
_LEAST_LIKENESS = 0.8


Entry = Operation | Tool


def all_entries() -> list[Entry]:
    """Every operation and tool, by family. Tools of no family come last."""
    entries: dict[str, Entry] = {operation.name: operation for operation in all_operations()}
    for name, tool in all_tools().items():
        entries.setdefault(name, tool)
    order = [*Family, None]
    return sorted(entries.values(), key=lambda entry: order.index(entry.family))


def search(query: str, entries: list[Entry]) -> list[Entry]:
    """The entries that match the most words of the query, best first."""
    wanted = _words(query)
    scores = [_score(wanted, entry) for entry in entries]
    most = max((matched for matched, _ in scores), default=0)
    ranked = sorted(zip(scores, entries, strict=True), key=lambda pair: -pair[0][1])
    return [entry for (matched, _), entry in ranked if matched == most > 0]


def _stem(word: str) -> str:
    return re.sub(r"(?<=\w{3})(ing|ed|es|e|(?<!s)s)$", "", word)


def _words(text: str) -> list[str]:
    words = re.findall(r"[^\W_]+", text.casefold())
    return [_stem(word) for word in [w for w in words if w not in _FILLERS] or words]


_MEANINGS = {word: group for group in _SAME_MEANING for word in _words(group)}


def _likeness(wanted: str, word: str, forgiving: bool) -> float:
    if wanted == word:
        return 1
    if word.startswith(wanted):
        return 0.7
    if _MEANINGS.get(wanted, wanted) == _MEANINGS.get(word):
        return 0.65
    may_be_typo = forgiving and len(wanted) > 3 and wanted[0] == word[0]
    return 0.5 * (may_be_typo and SequenceMatcher(None, wanted, word).ratio() >= _LEAST_LIKENESS)


def _score(wanted: list[str], entry: Entry) -> tuple[int, float]:
    """How many of the words match, and how well. Words that match one phrase count double."""
    phrases = [(entry.title, _TITLE), (entry.name, _TITLE), (entry.summary, _SUMMARY)]
    # Of two operations with the same keyword, it suits that one better which names it first.
    phrases += [(keyword, _KEYWORD - place / 100) for place, keyword in enumerate(entry.keywords)]
    phrases += [(entry.family.title, _FAMILY)] if entry.family else []
    best, best_phrase = [0.0] * len(wanted), 0.0
    for text, weight in phrases:
        words = _words(text)
        found = [
            weight * max((_likeness(one, word, weight > _SUMMARY) for word in words), default=0)
            for one in wanted
        ]
        best = [max(pair) for pair in zip(best, found, strict=True)]
        best_phrase = max(best_phrase, sum(found) * (2 if words == wanted else 1))
    # "Gaussian" means Gaussian blur sooner than Add Gaussian noise.
    leads = _words(entry.title)[: len(wanted)] == wanted
    return sum(score > 0 for score in best), sum(best) + best_phrase + leads / 1000
