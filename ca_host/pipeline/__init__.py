"""The one pipeline, from a request to a result."""

import random
from collections.abc import Callable

from ca_host.errors import HostError
from ca_host.history import History
from ca_host.limits import MAX_TEMPERATURE
from ca_host.pipeline.notes import NoteMaker
from ca_host.pipeline.ranking import ranked
from ca_host.pipeline.writer import Progress, Writer
from ca_host.prompts.draft import Draft
from ca_host.prompts.plan import Plan
from ca_host.prompts.prompt import Infiller
from ca_host.prompts.scene import Scene
from ca_host.prompts.score import VELOCITY
from ca_host.request import Request, Result

# What each try adds to the temperature, while a request with no seed repeats an earlier answer.
_WARMING = (0.0, 0.0, 0.0, 0.15, 0.3, 0.5, 0.8, 1.2, 1.8)
_SEEDS = 1_000_000  # few enough digits to type


def run(
    request: Request,
    load_infiller: Callable[[str | None], Infiller],
    history: History,
    report: Callable[[int, int], None] | None,
) -> Result:
    """Plan the request, have a model write its takes, and turn the best first into notes."""
    plan = Plan(request)
    if not plan.masks:
        raise HostError("There is nothing to write. Choose at least one bar of one track.")
    infiller = load_infiller(request.model)
    scene = Scene(plan, infiller.max_bars)
    progress = Progress(len(plan.masks), report)
    question = _question(scene)
    usual = infiller.temperature if request.temperature is None else request.temperature

    tries: list[tuple[int, int, float, list[Draft]]] = []
    earlier = history.load() if request.seed is None else set()
    for warming in _WARMING:
        seed = random.SystemRandom().randrange(_SEEDS) if request.seed is None else request.seed
        temperature = min(round(usual + warming, 2), MAX_TEMPERATURE) if warming else usual
        drafts = Writer(scene, infiller, seed, temperature, progress).takes()
        repeats = sum(_answer(question, draft) in earlier for draft in drafts)
        tries.append((repeats, seed, temperature, drafts))
        if not repeats:
            break
    repeats, seed, temperature, drafts = min(tries, key=lambda one: one[0])
    history.add([_answer(question, draft) for draft in drafts])

    warnings = list(plan.warnings)
    if len(drafts) < request.takes:
        warnings.append(
            f"The directions leave room for only {len(drafts)} of {request.takes} different takes."
        )
    if repeats:
        warnings.append("This repeats an earlier answer. Widen the directions to get a new one.")
    maker = NoteMaker(scene)
    return Result(
        project=plan.project,
        cells=frozenset((cell.track, int(plan.timeline.bars[cell.measure])) for cell in plan.masks),
        takes=tuple(maker.take(draft) for draft in ranked(drafts)),
        added_tracks=len(request.added_tracks),
        added_bars=len(request.added_bars),
        seed=seed,
        temperature=temperature,
        warnings=tuple(warnings),
    )


def _question(scene: Scene) -> bytes:
    """What makes two requests the same: the cells to write, and the notes that stay around them."""
    masks = scene.plan.masks
    kept = Draft(scene).score(scene.reach, hidden=masks).notes[:, :VELOCITY]
    return History.digest(repr(list(masks)).encode() + kept.tobytes())


def _answer(question: bytes, draft: Draft) -> bytes:
    return History.digest(question + repr(draft.figures()).encode())
