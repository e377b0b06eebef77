"""Opens a document with libsbml. Its consistency checks are not run: many published models fail them, and work."""

import libsbml

from netphase_core.formats.sbml.markup import checked_markup
from netphase_core.formats.sbml.refusals import fault, unsupported
from netphase_core.study.fields import quoted

# After these, libsbml has dropped a part of the model or cut a formula short.
_LOSSES = {
    *range(libsbml.InvalidMathElement, libsbml.DuplicateComponentId),
    *range(libsbml.FailedMathMLReadOfDouble, libsbml.BadMathMLNodeType + 1),
    libsbml.UnrecognizedElement,
    libsbml.InvalidReactantsProductsList,
} - {libsbml.DisallowedMathMLEncodingUse, libsbml.DisallowedMathTypeAttributeUse, libsbml.DisallowedMathUnitsUse}


def open_document(text: str) -> tuple[libsbml.SBMLDocument, list[str]]:
    """The document and notes on it. The document owns the memory of its parts, so keep it while they are in use."""
    document = libsbml.readSBMLFromString(checked_markup(text))
    errors = [error for error in map(document.getError, range(document.getNumErrors())) if _matters(error)]
    for error in errors:
        if error.isFatal() or error.getErrorId() in _LOSSES or document.getModel() is None:
            raise fault(error.getLine(), f"This is not valid SBML. {_explained(error)}")
    if (model := document.getModel()) is None:
        raise fault(0, "The SBML file holds no model.")
    _check_features(model)
    notes = [
        f"The file breaks SBML's rules, first on line {error.getLine()}, and was read as far as they allow. "
        + _explained(error)
        for error in errors[:1]
    ]
    return document, notes


def _matters(error: libsbml.SBMLError) -> bool:
    """Faults in drawings, notes and annotations cannot change the equations."""
    if not (error.isError() or error.isFatal()) or error.getPackage() not in ("", "core"):
        return False
    words = _explained(error).lower()
    return error.isFatal() or not any(word in words for word in ("l3 package", "annotation", "notes", "xhtml"))


def _explained(error: libsbml.SBMLError) -> str:
    """A message is the rule in general, its reference, and last what was found."""
    last = error.getMessage().strip().rpartition("\n")[2].strip()
    words: str = error.getShortMessage() if last.startswith("Reference:") else last
    return f"{words[:300].rstrip('.')}."


def _check_features(model: libsbml.Model) -> None:
    for rule in model.getListOfRules():
        if rule.isAlgebraic() and rule.isSetMath():
            raise unsupported("algebraic rules", rule.getLine(), "The model has an algebraic rule")
    for reaction in model.getListOfReactions():
        if reaction.isSetFast() and reaction.getFast():
            finding = f"The reaction {quoted(reaction.getId())} is marked as fast"
            raise unsupported("fast reactions", reaction.getLine(), finding)
