from collections import Counter

import numpy as np
import pytest

from ca_host import HostError
from ca_model.training.pieces import Pieces
from ca_model.training.recipe import Group, Mixture
from tests.model.training.material import study, write_corpus

BARS = [4, 16, 5, 6, 7]  # by which a drawn piece is known


@pytest.fixture
def corpus(tmp_path):
    return write_corpus(
        tmp_path / "corpus",
        [study(0, bars) for bars in BARS],
        source=["scores-a", "scores-b", "bands", "other", "bands"],
        split=["train"] * 4 + ["validation"],
    )


def shares(pieces, validation=False, draws=3000):
    rng = np.random.default_rng(0)
    counts = Counter(len(pieces.draw(rng, validation).lengths) for _ in range(draws))
    return {bars: count / draws for bars, count in counts.items()}


def test_groups_have_their_weights_and_pieces_the_root_of_their_size(corpus):
    groups = Group(sources=("scores-*",), weight=3), Group(sources=("bands",))
    drawn = shares(Pieces(corpus, Mixture(groups=groups)))
    assert drawn == pytest.approx({4: 0.25, 16: 0.5, 5: 0.25}, abs=0.03)


def test_versions_share_their_works_chance(tmp_path):
    scores = [study(0, bars) for bars in (4, 4, 4, 4, 16)]
    corpus = write_corpus(tmp_path / "c", scores, work="aaaab", split=["train"] * 5)
    assert shares(Pieces(corpus, Mixture()))[16] == pytest.approx(0.5, abs=0.03)


def test_validation_draws_only_real_held_back_pieces(corpus):
    assert shares(Pieces(corpus, Mixture(arranged=0.9)), validation=True) == {7: 1}
    assert shares(Pieces(corpus, Mixture(), held_back=[0]), validation=True) == {4: 1}


def test_the_arranger_makes_its_share(corpus):
    pieces, rng = Pieces(corpus, Mixture(arranged=0.5)), np.random.default_rng(0)
    real = [pieces.draw(rng).instruments.tolist() == [0, 33, 128] for _ in range(40)]
    assert 10 < sum(real) < 30


def test_a_group_that_matches_nothing_is_refused(corpus):
    with pytest.raises(HostError, match=r"matches jazz.*bands"):
        Pieces(corpus, Mixture(groups=(Group(sources=("jazz",)),)))
