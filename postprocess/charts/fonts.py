"""The system's fonts, for the characters that Matplotlib's own font lacks."""

from contextlib import suppress
from functools import cache

from matplotlib.figure import Figure
from matplotlib.font_manager import findfont, findSystemFonts, fontManager, get_font
from matplotlib.text import Text

_OWN = "DejaVu Sans"
_PREFERRED = ("Noto Sans CJK", "Yu Gothic", "Meiryo", "Hiragino Sans", "IPA", "Microsoft YaHei")


def add_fallback_fonts(figure: Figure) -> list[str]:
    """Returns a warning if some characters are in no font."""
    own, missing = get_font(findfont(_OWN)), dict[str, None]()
    for text in figure.findobj(Text):
        letters = [one for one in text.get_text() if one.isprintable() and not one.isspace()]
        if lacking := "".join(one for one in letters if not own.get_char_index(ord(one))):
            families, left = _fonts_with(lacking)
            text.set_fontfamily([_OWN, *families])
            missing |= dict.fromkeys(left)
    if not missing:
        return []
    is_cjk = any("\u2e80" <= letter <= "\uffef" for letter in missing)
    font = "Noto Sans CJK" if is_cjk else "the Noto Sans font for that script"
    return [
        f'no installed font has the characters "{"".join(missing)[:20]}", so the pictures show '
        f"boxes for them. Install {font}, and make the pictures again."
    ]


@cache
def _fonts_with(letters: str) -> tuple[list[str], str]:
    """The families that supply these characters, and the characters that none has."""
    families = []
    for family, path in _installed():
        with suppress(OSError, RuntimeError):  # a damaged font, or one that is only bitmaps
            font = get_font(path)
            left = "".join(letter for letter in letters if not font.get_char_index(ord(letter)))
            if left != letters:
                fontManager.addfont(path)
                families.append(family)
            if not (letters := left):
                break
    return families, letters


@cache
def _installed() -> list[tuple[str, str]]:
    """Matplotlib's own list would miss a font that was installed after it was made."""
    fonts = []
    for path in findSystemFonts():
        with suppress(OSError, RuntimeError):
            font = get_font(path)
            if "lastresort" not in font.family_name.lower().replace(" ", ""):  # all boxes
                rank = not font.family_name.startswith(_PREFERRED), font.style_name != "Regular"
                fonts.append((rank, font.family_name, path))
    return [(family, path) for _, family, path in sorted(fonts)]
