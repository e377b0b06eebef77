"""Checks the XML before libsbml sees it, since libsbml expands entities and recurses without a bound."""

import re
from xml.sax import SAXParseException
from xml.sax.handler import ContentHandler, feature_namespaces
from xml.sax.xmlreader import AttributesNSImpl, Locator

from defusedxml import DefusedXmlException
from defusedxml.expatreader import create_parser

from netphase_core.formats.sbml.refusals import fault, unsupported
from netphase_core.study.fields import shown
from netphase_core.study.limits import check_limit

MAX_TAGS = 500_000
MAX_NESTING = 500
MAX_OPERANDS = 5000  # along one path: libsbml turns a sum of n terms into a tree that is n deep

_PACKAGE = re.compile(r"https?://www\.sbml\.org/sbml/level3/version\d+/(\w+)/")
_NUMBER = re.compile(r"\s*[-+]?((\d++\.?\d*+|\.\d++)([eE][-+]?\d++)?|INF|NaN)\s*", re.ASCII | re.IGNORECASE)
_TRUTH = re.compile(r"\s*(true|false|0|1)\s*")
# libsbml reads on past a value that it cannot parse, as if none had been given.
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


class _Checker(ContentHandler):
    def __init__(self, parser: Locator) -> None:
        super().__init__()
        self.parser = parser
        self.tags = 0
        self.path: list[str] = []
        self.operands: list[int] = []  # so far, for each element of the path and those above it

    def startElementNS(self, name: tuple[str | None, str], qname: str | None, attrs: AttributesNSImpl) -> None:
        line, tag = self.parser.getLineNumber() or 0, name[1]
        self.tags += 1
        check_limit(self.tags, MAX_TAGS, "XML elements")
        if not self.path:
            _check_root(tag, attrs, line)
        elif self.path[-1] in ("apply", "piecewise"):
            self.operands[-1] += 1
        self.path.append(tag)
        self.operands.append(self.operands[-1] if self.operands else 0)
        if len(self.path) > MAX_NESTING:
            raise fault(line, f"The XML is nested more deeply than the limit of {MAX_NESTING} levels.")
        if self.operands[-1] > MAX_OPERANDS or len(attrs.get((None, "formula"), "")) > MAX_OPERANDS:
            raise fault(line, f"This formula is longer than the limit of {MAX_OPERANDS:,} parts. Split it into rules.")
        if "annotation" not in self.path and "notes" not in self.path:
            _check_element(name[0] or "", tag, attrs, line)

    def endElementNS(self, name: tuple[str | None, str], qname: str | None) -> None:
        self.path.pop()
        self.operands.pop()


def _check_root(tag: str, attributes: AttributesNSImpl, line: int) -> None:
    if tag != "sbml":
        raise fault(line, f"This is not SBML: its first element is {shown(tag)}, not 'sbml'.")
    for (space, key), value in attributes.items():
        if space and key == "required" and value.strip() in ("true", "1"):
            package = _PACKAGE.match(space)
            finding = f"The model requires the SBML package {shown(package[1] if package else space)}"
            raise unsupported("required packages", line, finding)


def _check_element(space: str, tag: str, attributes: AttributesNSImpl, line: int) -> None:
    if package := _PACKAGE.match(space):
        if tag in ("submodel", "listOfObjectives", "listOfTransitions"):  # whatever the file says is required
            raise unsupported("required packages", line, f"The model is built on the SBML package {shown(package[1])}")
        return
    for (own_space, key), value in attributes.items():
        if own_space is None and key in _FORMS and value.strip() and not _FORMS[key][0].fullmatch(value):
            raise fault(line, f"The {key} of this {tag[:50]} must be {_FORMS[key][1]}, not {shown(value)}.")
