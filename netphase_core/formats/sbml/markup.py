"""Checks the XML before libsbml sees it, since libsbml expands entities and recurses without a bound."""

import re
from dataclasses import dataclass
from xml.sax import SAXParseException
from xml.sax.handler import ContentHandler, feature_namespaces
from xml.sax.xmlreader import AttributesNSImpl, Locator

from defusedxml import DefusedXmlException
from defusedxml.expatreader import create_parser

from netphase_core.formats.sbml.refusals import fault, unsupported
from netphase_core.study.fields import quoted
from netphase_core.study.limits import check_limit

MAX_TAGS = 500_000
MAX_NESTING = 500
MAX_OPERANDS = 5000  # along one path: libsbml turns a sum of n terms into a tree that is n deep

_CORES = {
    **{("1", "1"): "level1", ("1", "2"): "level1", ("2", "1"): "level2"},
    **{("2", version): f"level2/version{version}" for version in "2345"},
    **{("3", version): f"level3/version{version}/core" for version in "12"},
}
_PACKAGE = re.compile(r"https?://www\.sbml\.org/sbml/level3/version\d+/(\w+)/")
_NUMBER = re.compile(r"\s*[-+]?((\d++\.?\d*+|\.\d++)([eE][-+]?\d++)?|INF|NaN)\s*", re.ASCII | re.IGNORECASE)
_INTEGER = re.compile(r"""([<:]cn\s[^<>]{0,200}?)type=["']integer["']""")
_TRUTH = re.compile(r"\s*(true|false|0|1)\s*")
_WHOLE = r"\s*+[-+]?[0-9]++(\.0*+)?\s*+"
# libsbml reads a number as far as it can, so 1,5 would be 1. And it takes a faulty attribute for a missing one.
_CN_FORMS = {
    "rational": re.compile(f"{_WHOLE}<sep/>{_WHOLE}"),
    "e-notation": re.compile(f"{_NUMBER.pattern}<sep/>{_WHOLE}"),
}
_FORMS = {
    **dict.fromkeys(("value", "size", "volume", "initialAmount", "initialConcentration"), (_NUMBER, "a number")),
    **dict.fromkeys(("stoichiometry", "multiplier"), (_NUMBER, "a number")),
    **dict.fromkeys(("boundaryCondition", "hasOnlySubstanceUnits", "constant", "fast"), (_TRUTH, "true or false")),
    **dict.fromkeys(("persistent", "initialValue", "useValuesFromTriggerTime"), (_TRUTH, "true or false")),
}


def checked_markup(text: str) -> str:
    """The same document, declared as the UTF-8 that it is passed on in, with its lines where they were."""
    declaration = re.match(r"\s*<\?xml\s[^>]*\?>", text)
    start = declaration.end() if declaration else 0
    text = '<?xml version="1.0" encoding="UTF-8"?>' + "\n" * text.count("\n", 0, start) + text[start:]
    text = _INTEGER.sub(r'\1type="real"', text)  # libsbml's integers end at 2^31
    parser = create_parser(forbid_dtd=True)
    parser.setFeature(feature_namespaces, True)
    parser.setContentHandler(_Checker(parser))
    try:
        parser.feed(text)
        parser.close()
    except DefusedXmlException:
        raise fault(0, "The file has a DOCTYPE, which SBML does not use and netphase never follows.") from None
    except SAXParseException as error:
        message = f"This is not well-formed XML ({error.getMessage()}). The file may be cut short or damaged."
        raise fault(error.getLineNumber() or 0, message) from None
    return text


@dataclass
class _Open:
    """An element that has not yet ended."""

    tag: str
    is_remark: bool  # within notes or an annotation
    children: int = 0
    tallest: int = 0  # of the children, as libsbml's trees


class _Checker(ContentHandler):
    def __init__(self, parser: Locator) -> None:
        super().__init__()
        self.parser = parser
        self.tags = 0
        self.path = [_Open("", False)]
        self.digits: list[str] = []  # the text of a <cn>
        self.form = _NUMBER  # that it must have

    def startElementNS(self, name: tuple[str | None, str], qname: str | None, attrs: AttributesNSImpl) -> None:
        line, tag = self.parser.getLineNumber() or 0, name[1]
        self.tags += 1
        check_limit(self.tags, MAX_TAGS, "XML elements")
        if self.tags == 1:
            _check_root(name[0], tag, attrs, line)
        if len(self.path) > MAX_NESTING:
            raise fault(line, f"The XML is nested more deeply than the limit of {MAX_NESTING} levels.")
        is_remark = self.path[-1].is_remark or tag in ("notes", "annotation")
        self.path.append(_Open(tag, is_remark, tallest=len(attrs.get((None, "formula"), ""))))  # Level 1 has text
        if not is_remark:
            _check_element(name[0] or "", tag, attrs, line)
        if tag == "cn":
            self.digits, self.form = [], _CN_FORMS.get(attrs.get((None, "type"), ""), _NUMBER)
        elif tag == "sep":
            self.digits.append("<sep/>")

    def characters(self, content: str) -> None:
        if self.path[-1].tag == "cn":
            self.digits.append(content)

    def endElementNS(self, name: tuple[str | None, str], qname: str | None) -> None:
        ended, parent = self.path.pop(), self.path[-1]
        line = self.parser.getLineNumber() or 0
        if ended.tag == "cn" and not ended.is_remark and not self.form.fullmatch(text := "".join(self.digits)):
            raise fault(line, f"{quoted(text.strip())} is not a number of the type that its <cn> declares.")
        height = ended.tallest + (ended.children if ended.tag in ("apply", "piecewise") else 0)
        if height > MAX_OPERANDS:
            raise fault(line, f"This formula is longer than the limit of {MAX_OPERANDS:,} parts. Split it into rules.")
        parent.children += 1
        parent.tallest = max(parent.tallest, height)


def _check_root(core: str | None, tag: str, attributes: AttributesNSImpl, line: int) -> None:
    if tag != "sbml":
        raise fault(line, f"This is not SBML: its first element is {quoted(tag)}, not 'sbml'.")
    level, version = (attributes.get((None, key), "").strip() for key in ("level", "version"))
    if core is None or _CORES.get((level, version)) != core.removeprefix("http://www.sbml.org/sbml/"):
        found = f"level {quoted(level)}, version {quoted(version)} and namespace {quoted(core or '')}"
        raise fault(line, f"The {found} do not make a known edition of SBML.")  # libsbml would abort
    for (space, key), value in attributes.items():
        if space and key == "required" and value.strip() in ("true", "1"):
            package = _PACKAGE.match(space)
            finding = f"The model requires the SBML package {quoted(package[1] if package else space)}"
            raise unsupported("required packages", line, finding)


def _check_element(space: str, tag: str, attributes: AttributesNSImpl, line: int) -> None:
    if package := _PACKAGE.match(space):
        if tag in ("submodel", "listOfObjectives", "listOfTransitions"):  # whatever the file says is required
            raise unsupported("required packages", line, f"The model is built on the SBML package {quoted(package[1])}")
        return
    for (own_space, key), value in attributes.items():
        if own_space is None and key in _FORMS and value.strip() and not _FORMS[key][0].fullmatch(value):
            raise fault(line, f"The {key} of this {tag[:50]} must be {_FORMS[key][1]}, not {quoted(value)}.")
