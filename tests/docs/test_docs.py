"""The README and the manual against each other, and against the real command line."""

import re
import shlex
from functools import cache
from pathlib import Path
from urllib.parse import unquote

import pytest
import typer

from daq_app.cli.command_tree import build_app
from daq_app.system import manual

ROOT = Path(__file__).parents[2]
DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.glob("*.md"))]
PROGRAM = re.compile(r"(?:heatbench|python run\.py(?! test))(?: |$)(.*)")
OPTION = re.compile(r"(?<![\w-])--[a-z][a-z0-9-]*")
PIP_OPTIONS = {"--platform", "--no-index"}
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


@cache
def tokens(page):
    blocks = manual.MARKDOWN.parse(page.read_text(encoding="utf-8"))
    return [token for block in blocks for token in [block, *(block.children or ())]]


def links(page):
    found = (token.attrs.get("href") or token.attrs.get("src") for token in tokens(page))
    return [unquote(link) for link in found if link and "://" not in link]


def code(page, kind):
    texts = (token.content.replace("\\\n", " ") for token in tokens(page) if token.type == kind)
    return [line.strip() for text in texts for line in text.splitlines()]


def options_of(command):
    return {"--help", *(name for each in command.params for name in each.opts + each.secondary_opts)}


@pytest.fixture(scope="module")
def commands():
    """By the words that name them, with the groups and the program itself."""

    def walk(words, command):
        yield words, command
        for name, inner in getattr(command, "commands", {}).items():
            yield from walk((*words, name), inner)

    return dict(walk((), typer.main.get_command(build_app())))


def split_call(commands, words):
    name = max((name for name in commands if tuple(words[: len(name)]) == name), key=len)
    command, rest = commands[name], words[len(name) :]
    if hasattr(command, "commands") and rest:
        assert rest[0] == "COMMAND" or rest[0].startswith("--"), f"no such command: {words}"
    return command, rest


@each_page
def test_examples_parse(page, commands):
    for found in filter(None, map(PROGRAM.match, code(page, "fence"))):
        words = shlex.split(found[1], comments=True)
        command, rest = split_call(commands, words)
        if not {"--help", "--version"} & set(rest):
            command.make_context(shlex.join(words), rest)


@each_page
def test_the_text_names_only_commands_and_options_that_exist(page, commands):
    spans = code(page, "code_inline")
    heads = {"heatbench", *(name[0] for name in commands if len(name) == 2)}
    named = [span.removeprefix("heatbench") for span in spans if span.split(" ")[0] in heads]
    for words in map(shlex.split, named):
        command, rest = split_call(commands, words)
        assert set(OPTION.findall(" ".join(rest))) <= options_of(command), words
    known = PIP_OPTIONS.union(*map(options_of, commands.values()))
    for script in (ROOT / "tests" / "benchmarks").rglob("*.py"):
        if script.stem in page.read_text(encoding="utf-8"):
            known.update(OPTION.findall(script.read_text(encoding="utf-8")))
    assert {name for span in spans if span.startswith("--") for name in OPTION.findall(span)} <= known


@each_page
def test_links_and_anchors_resolve(page):
    for link in links(page):
        file, _, anchor = link.partition("#")
        target = (page.parent / file).resolve() if file else page
        assert target.is_file(), link
        if page.parent == DOCS:  # the wheel has no other files
            assert target.is_relative_to(DOCS) or target.is_relative_to(ROOT / "resources"), link
        if anchor:
            assert f"{target.stem}#{anchor}" in [each.topic for each in manual.sections(target.stem)], link


@each_page
def test_named_scripts_and_files_exist(page):
    text = page.read_text(encoding="utf-8")
    modules = [name.replace(".", "/") for name in re.findall(r"-m (tests(?:\.\w+)+)", text)]
    paths = re.findall(r"(?<![\w/])(?:tests|resources|daq_app)/[\w/.-]*\w", text)
    assert [
        name for name in modules + paths if not ((ROOT / name).exists() or (ROOT / f"{name}.py").exists())
    ] == []


def test_the_contents_list_every_page_and_every_picture_is_shown():
    assert sorted(links(DOCS / "index.md")) == sorted(
        {page.name for page in DOCS.glob("*.md")} - {"index.md"}
    )
    shown = {(page.parent / link).resolve() for page in PAGES for link in links(page)}
    assert set(DOCS.rglob("*.png")) <= shown


def test_every_command_and_every_option_of_a_run_is_listed(commands):
    spans = code(DOCS / "commands.md", "code_inline")
    assert {" ".join(name) for name, each in commands.items() if not hasattr(each, "commands")} <= set(spans)
    assert options_of(commands["demo",]) <= set(OPTION.findall(" ".join(spans)))
