"""The sections, in the order of the page. A new one is listed here, and has markers there."""

from typing import Final

from . import editor, embedding, experta, explaining, growth, loading, startup, workloads

SECTIONS: Final = (
    workloads.SECTION,
    experta.SECTION,
    growth.SECTION,
    embedding.SECTION,
    explaining.SECTION,
    loading.SECTION,
    startup.SECTION,
    editor.SECTION,
)
