"""An ontology as Protégé exports it is recognised as CLIPS 6.3, and runs."""

from clipsc.cli import main

ONTOLOGY = """
(defclass %3ACLIPS_TOP_LEVEL_SLOT_CLASS "Fake class to save top-level slot information"
    (is-a USER)
    (role abstract)
    (single-slot title
;+      (cardinality 0 1)
        (type STRING)
        (create-accessor read-write)))
(defclass Work (is-a INITIAL-OBJECT) (role concrete)
    (single-slot title (type STRING) (create-accessor read-write))
    (multislot author
        (type INSTANCE)
;+      (allowed-classes Person)
        (cardinality 1 ?VARIABLE)
        (create-accessor read-write)))
(definstances works ([Books_Class1] of Work (title "Emma")))
(defrule show (object (is-a Work) (title ?title) (author $?by)) => (printout t ?title ?by crlf))
"""


def test_an_export_runs(tmp_path, capsys):
    (tmp_path / "books.pont").write_text(ONTOLOGY, encoding="utf-8")
    assert main(["run", str(tmp_path / "books.pont")]) == 0
    output, errors = capsys.readouterr()
    assert output == "Emma([nil])\n"
    assert "because of `single-slot`" in errors
