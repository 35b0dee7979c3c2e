"""Code for generic functions and their methods."""

from __future__ import annotations

from ..semantics.generics import GenericDefinition, MethodDefinition
from .literals import text_literal, tuple_text
from .parts import Parts, parts_of, procedure
from .unit import Unit


@parts_of(GenericDefinition)
def _generic(unit: Unit, definition: GenericDefinition) -> Parts:
    return {"generic": unit.construct(definition.generic)}


@parts_of(MethodDefinition)
def _method(unit: Unit, method: MethodDefinition) -> Parts:
    generic = unit.construct(method.generic)
    body = procedure(unit, method.parameters, method.wildcard, method.body)
    functions, arguments = [body], [body.name]
    for restriction, query in zip(method.signature.restrictions, method.queries, strict=True):
        fields = [tuple_text(map(unit.construct, restriction.classes))]
        if query is not None:
            functions.append(procedure(unit, query.parameters, query.wildcard, (query.test,)))
            fields += [text_literal(restriction.query_text), functions[-1].name]
        arguments.append(tuple_text(fields))
    arguments += ["wildcard=True"] * method.signature.wildcard
    arguments += [f"index={method.index}"] * (method.index is not None)
    return {"generic": generic, "functions": functions, "arguments": arguments}
