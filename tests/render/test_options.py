"""Fragments, templates, the brief sheet and Markdown."""

import re

import pytest
from markdown_it import MarkdownIt

from deriv.catalogue.catalogue import Catalogue
from deriv.errors import DerivError
from deriv.render.compose.sheet import compose, shown_ids
from deriv.render.formats import Options, html, markdown, renderer, tex
from deriv.render.formats.pdf import typeset as run_tex
from deriv.verify.run.runner import verify


def sheet_of(awkward, *names, brief=False):
    catalogue = Catalogue([awkward])
    return compose(catalogue, verify(catalogue, shown_ids(catalogue, [f"mine.{n}" for n in names], brief)), brief)


def report(preamble, body):
    return rf"\documentclass{{article}}{preamble}" + "\n" + rf"\begin{{document}}{body}\end{{document}}"


@pytest.mark.slow
def test_a_report_pulls_in_one_equation_by_id(awkward_sheet, typeset, tmp_path):
    (tmp_path / "part.tex").write_text(tex.render(awkward_sheet, Options(fragment=True)), encoding="utf-8")
    body = r"See \eqref{deriv:mine.torque}. \DerivUse{mine.wrong} \DerivUse{mine.torque} \DerivUse{mine.torque}"
    text = typeset(report(r"\input{part}", body))
    assert "See (2)" in text
    assert (text.count("9550"), text.count("(2)")) == (2, 3)
    assert "(refuted)" in text
    assert "Potential energy" not in text
    assert "Potential energy" in typeset(report(r"\usepackage[margin=22mm]{geometry}\input{part}", r"\input{part}"))
    with pytest.raises(DerivError, match=r"no equation mine\.torqe"):
        run_tex(report(r"\input{part}", r"\DerivUse{mine.torqe}"), tmp_path)


def test_fragments_need_only_the_ams_packages(typeset, tmp_path):
    catalogue = Catalogue()
    table = next(key for key in catalogue.ids("belt") if catalogue.locate(key)[1] == "table")
    for name, ids in {"one": ["belt.wrap_angle", table], "two": ["mechanics.rim_speed"]}.items():
        latex = tex.render(compose(catalogue, verify(catalogue, ids)), Options(fragment=True))
        (tmp_path / f"{name}.tex").write_text(latex, encoding="utf-8")
    body = r"\input{one}\input{two} See \eqref{deriv:mechanics.rim_speed}."
    text = typeset(report(r"\usepackage[margin=22mm]{geometry}\usepackage{amsmath,amssymb}", body))
    assert "See (2)" in text
    assert "Certified" in text


def test_a_template_gets_escaped_text_and_the_macros(awkward_sheet, typeset, tmp_path):
    path = tmp_path / "house.tex"
    loop = r"<% for e in entries if e.equation %><< e.title >>: << e.verdict >>\par <% endfor %>\DerivUse{mine.torque}"
    path.write_text(report("<< preamble >>", f"House style\\par {loop}"), encoding="utf-8")
    text = typeset(tex.render(awkward_sheet, Options(template=path)))
    for expected in ("House style", r"Сила тертя & 5% of a_b #2 \input{notes}", "torque: refuted", "9550"):
        assert expected in text


@pytest.mark.parametrize(
    ("text", "cause"),
    [("no slot", "{{ body }}"), ("{{ body }}\n{% if %}", "line 2"), ("{{ body }}{{ titel }}", "titel")],
)
def test_a_faulty_template_is_named(awkward_sheet, tmp_path, text, cause):
    (path := tmp_path / "house.md").write_text(text, encoding="utf-8")
    with pytest.raises(DerivError, match=f"house.md.*{re.escape(cause)}"):
        markdown.render(awkward_sheet, Options(template=path))


def test_options_that_do_not_fit_are_refused(tmp_path):
    with pytest.raises(DerivError, match="--fragment"):
        renderer(tmp_path / "a.html", Options(fragment=True))
    (path := tmp_path / "a.tex").write_text("<< body >>")
    with pytest.raises(DerivError, match="overwrite its own template"):
        renderer(path, Options(template=path))


def test_pdf_is_set_with_shell_escape_off(typeset):
    assert typeset(report(r"\pagestyle{empty}", r"escape \the\pdfshellescape")) == "escape 0"


@pytest.mark.slow
def test_the_brief_sheet_keeps_units_and_warnings_and_drops_the_rest(awkward, typeset):
    sheet = sheet_of(awkward, "torque", "wrong", "long", "sine", "pair", "wide", "motor", brief=True)
    text = typeset(tex.render(sheet))
    for expected in ("9550", "rpm", "REFUTED"):
        assert expected in text
    assert "Only in these units" in markdown.render(sheet)
    assert "wide table" not in text
    assert "Erratum" not in text
    assert "<script" not in html.render(sheet)


def test_markdown_keeps_text_as_text_and_tables_whole(awkward_sheet):
    source = markdown.render(awkward_sheet)
    page = MarkdownIt("commonmark").enable("table").render(source)
    assert r"Сила тертя &amp; 5% of a_b #2 \input{notes} &lt;x&gt; ^^5c" in page
    assert "Small angles &lt;/script&gt;&lt;b&gt;stay text" in page
    assert page.count("<table>") == len(re.findall(r"^\| ---", source, re.MULTILINE))
    assert '<code class="language-math">T = \\frac{9550 P}{n}' in page
    assert "[!CAUTION]" in page
    assert set(re.findall(r"\]\(#([\w.]+)\)", source)) <= set(re.findall(r'id="([\w.]+)"', source))
    assert markdown.to_markdown(markdown.Math(r"\left|\operatorname{inv} x\right| < 1")).count("|") == 0
