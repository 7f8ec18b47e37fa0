"""Track names, whose encoding a MIDI file does not state."""

import re
from collections.abc import Sequence
from contextlib import suppress

_LONGEST = 256  # bytes
_CHINESE = r"[ -~\u3000-〿一-鿿\uff01-～]*"
# Each legacy encoding, and the look of text that was really written in it. To tell Chinese from
# Korean and Russian, which use the same bytes, each asks for its script's everyday letters only.
_LOOKS = (
    ("cp932", r"[ぁ-ヿ]|[ｦ-ﾝ]{2}[ﾞﾟｰ]|[ｦ-ﾝ][ﾞﾟｰ][ｦ-ﾝ]", r"[ -~\u3000-ヿ一-鿿\uff01-ﾟ─-♯]*"),
    ("cp1251", r"[А-яЁё]{3}", r"(?:[ -~«»№–—]|(?<![А-яЁё])(?>[А-ЯЁ]?[а-яё]+|[А-ЯЁ]+))*+"),
    ("gb2312", r"[琴鼓号吉贝]", _CHINESE),  # common in names, and rare as Korean
    ("euc_kr", r"[가-힣]{2}", r"[ -~가-힣]*"),
    ("gb2312", r"[一-鿿]{2}", _CHINESE),
    ("big5", r"[一-鿿]{2}", _CHINESE),
    ("cp932", r"[一-鿿]{2}", r"[ -~\u3000-ヿ一-鿿\uff01-ﾟ]*"),
)
# Western accents stand alone among plain letters; the other scripts fill whole words.
_WORD = re.compile(rb"[\x80-\xff]{3}|[\x81-\x9f].[\x81-\x9f]|(?<![A-Za-z])[\x80-\xff]{2}")


def decode_names(names: Sequence[bytes]) -> list[str]:
    """The names of one file as text. Those that are not UTF-8 share one legacy encoding."""
    names = [name.rstrip(b"\0") for name in names]
    legacy = [name[:_LONGEST] for name in names if not _is_utf8(name)]
    encoding = _guess(b" ".join(legacy))
    decoded = (
        name[:_LONGEST].decode("utf-8-sig" if _is_utf8(name) else encoding, "ignore")
        for name in names
    )
    return [re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", name).strip() for name in decoded]


def _is_utf8(name: bytes) -> bool:
    try:
        name.decode("utf-8")
    except UnicodeDecodeError:
        return False
    return True


def _guess(sample: bytes) -> str:
    sample = re.sub(rb"[\x00-\x1f]", b" ", sample)
    if _WORD.search(sample):
        for encoding, sign, whole in _LOOKS:
            with suppress(UnicodeDecodeError):
                text = sample.decode(encoding)
                if re.search(sign, text) and re.fullmatch(whole, text):
                    return encoding
    return "cp1252"
