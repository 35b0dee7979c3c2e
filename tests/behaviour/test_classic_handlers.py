"""What the 6.3 dialect accepts in a handler, and 6.4 refuses."""

import subprocess
import sys
from pathlib import Path

PROGRAM = """
(defclass A (is-a USER) (slot x (default 1) (create-accessor read-write)))
(defmessage-handler A get-x () (* 10 ?self:x))
(defmessage-handler A put-x ($?all) (bind ?self:x (first$ ?all)))
(defrule show => (printout t (send (make-instance a of A (x 4 5)) get-x) crlf))
"""


def test_a_program_replaces_implicit_accessors(tmp_path: Path) -> None:
    source, module = tmp_path / "old.clp", tmp_path / "old.py"
    source.write_text(PROGRAM)
    build = ["-m", "clipsc", "build", "--dialect", "6.3", source, "-o", module]
    subprocess.run([sys.executable, *build], check=True)
    assert subprocess.check_output([sys.executable, module], text=True) == "40\n"
