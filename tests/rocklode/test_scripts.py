"""Titles in other scripts: read from their code pages, and drawn in a font that has them."""

import warnings

import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from matplotlib.font_manager import fontManager

from rocklode import InputWarning
from rocklode.presentation.figures import figure_bytes, new_figure
from rocklode.text import read_text

RARE = "\U00016e40"  # a letter of Medefaidrin, for which few machines have a font


@pytest.mark.parametrize(
    "title, encoding",
    [
        ("北帮边坡", "gbk"),
        ("露天矿东帮 剖面A", "gbk"),
        ("北側斜面の安定", "cp932"),
        ("テストピット表", "cp932"),
        ("北幫邊坡", "cp950"),
        ("북측 사면", "cp949"),
        ("Северный борт", "cp1251"),
        ("Βόρειο πρανές", "cp1253"),
        ("Zbocze północne ściana", "cp1250"),
        ("Seção típica, 45°", "cp1252"),
        ("Côte à l'été – kN/m³", "cp1252"),
    ],
)
def test_a_code_page_is_detected(tmp_path, title, encoding):
    text = f'title = "{title}"\n[slope]\nheight = 50\nangle = 45\n'
    (tmp_path / "case.toml").write_bytes(text.encode(encoding))
    with pytest.warns(InputWarning, match="was read as"):
        assert read_text(tmp_path / "case.toml") == text


def test_one_broken_byte_does_not_garble_the_rest(tmp_path):
    (tmp_path / "case.toml").write_bytes("# Böschung Süd, 45°".encode() + b"\xe9")
    with pytest.warns(InputWarning, match="broken letters"):
        assert read_text(tmp_path / "case.toml") == "# Böschung Süd, 45°\ufffd"


def font_with(letter, path):
    pen = TTGlyphPen(None)
    pen.moveTo((100, 0)), pen.lineTo((500, 800)), pen.lineTo((900, 0)), pen.closePath()
    builder = FontBuilder(1000)
    builder.setupGlyphOrder([".notdef", "peak"])
    builder.setupCharacterMap({ord(letter): "peak"})
    builder.setupGlyf({".notdef": TTGlyphPen(None).glyph(), "peak": pen.glyph()})
    builder.setupHorizontalMetrics({".notdef": (1000, 0), "peak": (1000, 100)})
    builder.setupHorizontalHeader(ascent=800, descent=-200)
    builder.setupNameTable({"familyName": "Peak", "styleName": "Regular", "psName": "Peak"})
    builder.setupOS2()
    builder.setupPost()
    builder.save(path)


def drawn():
    with new_figure(2, 1) as figure:
        figure.suptitle(f"Wall {RARE}")
    return figure_bytes(figure, "svg").decode()


def test_a_letter_takes_an_installed_font_or_gives_a_warning(tmp_path, monkeypatch):
    monkeypatch.setattr("rocklode.presentation.figures._add_new_fonts", lambda: None)
    monkeypatch.setattr(fontManager, "ttflist", [f for f in fontManager.ttflist if f.name == "DejaVu Sans"])
    with pytest.warns(InputWarning, match=f"no installed font has the letters {RARE}"):
        drawn()
    font_with(RARE, tmp_path / "peak.ttf")
    fontManager.addfont(tmp_path / "peak.ttf")
    with warnings.catch_warnings(action="error"):
        assert "#Peak-" in drawn()
