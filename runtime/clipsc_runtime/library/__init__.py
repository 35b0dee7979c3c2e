"""The built-in functions, one family to a module. Importing a module declares its functions."""

from . import (  # noqa: F401
    agenda,
    arithmetic,
    calling,
    compiling,
    fact_files,
    facts,
    formatting,
    forms,
    generators,
    multifields,
    predicates,
    printing,
    reading,
    session,
    strings,
    transcendental,
    watching,
)
