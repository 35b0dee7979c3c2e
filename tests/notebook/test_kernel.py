"""The extension in a real kernel."""

import sys
from pathlib import Path

import nbformat
import pytest
from jupyter_client import KernelManager
from jupyter_client.session import Session
from nbclient import NotebookClient

SAMPLE = Path(__file__).parents[2] / "samples" / "loans.ipynb"


class Kernel:
    def __init__(self, manager):
        # With the manager's own session, it would have the same address as nbclient.
        self.manager, self.client = (
            manager,
            manager.client(session=Session(key=manager.session.key)),
        )
        self.client.start_channels()
        self.client.wait_for_ready(60)

    def __call__(self, code, answers=None):
        """What a cell shows. An answer of None interrupts the kernel."""
        shown = []

        def show(message):
            content = message["content"]
            shown.append(content.get("text", "") + content.get("data", {}).get("text/plain", ""))
            shown.append("\n".join(content.get("traceback", ())))

        def answer(_):
            text = answers.pop(0)
            self.manager.interrupt_kernel() if text is None else self.client.input(text)

        reply = self.client.execute_interactive(
            code,
            allow_stdin=answers is not None,
            stop_on_error=False,
            output_hook=show,
            stdin_hook=answer,
            timeout=60,
        )
        self.reply = reply["content"]
        return "".join(shown)


@pytest.fixture
def kernel(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        for name in ("IPYTHONDIR", "JUPYTER_RUNTIME_DIR"):
            patch.setenv(name, str(tmp_path_factory.mktemp("jupyter")))
        manager = KernelManager()
        manager.kernel_spec.argv[0] = sys.executable
        manager.start_kernel()
    try:
        kernel = Kernel(manager)
        assert kernel("%load_ext clipsc") == ""
        yield kernel
        kernel.client.stop_channels()
    finally:
        manager.shutdown_kernel(now=True)


def check_the_sample(kernel):
    notebook = nbformat.read(SAMPLE, as_version=4)
    client = NotebookClient(notebook, km=kernel.manager, timeout=60)
    try:
        client.execute()
    finally:
        client.kc.stop_channels()
    outputs = (output for cell in notebook.cells for output in cell.get("outputs", ()))
    facts, why, why_not, later = (output.data for output in outputs if "data" in output)
    assert "<tr><th>f-3</th><td>&quot;Ada&quot;</td><td>220000</td></tr>" in facts["text/html"]
    assert why["text/plain"].startswith('f-3 (offer (name "Ada") (amount 220000)): asserted by')
    assert why_not["text/plain"].startswith("Rule refer is not activated.")
    assert later["text/html"].count("<td>north</td>") == 2


def check_an_error_is_its_message_alone(kernel):
    shown = kernel("%%clips errors\n(assert (a))\n\n  (nope)")
    assert kernel.reply["status"] == "error"
    assert shown.startswith(f"In[{kernel.reply['execution_count']}]:4:4: error[EXPRNPSR3]", 9)
    assert shown.endswith("The environment is as it was before this cell.")
    assert kernel("errors.facts()") == "no facts"


def check_the_name_of_the_environment(kernel):
    kernel("import clipsc; own = clipsc.Environment(); number = 1")
    assert kernel("%%clips own\n(assert (a $x {number})) (+ 1 2)") == "<Fact-1>\n3\n"
    assert kernel("own.facts()") == "f-1     (a $x {number})"
    assert kernel("%%clips number\n1").startswith("error[NOTEBOOK1]: `number` is of type int")
    assert kernel("%%clips a b\n1").startswith("error[NOTEBOOK1]: `%%clips` takes the name")


def check_reading_prompts(kernel):
    assert kernel("%%clips asks\n(+ 1 (read)) (readline)", ["41", "a b"]) == '42\n"a b"\n'
    assert kernel("%%clips asks\n(read)") == "EOF\n"
    code = "import clipsc; e = clipsc.Environment(); e.build('(defrule r => (println (read) !))')\n"
    assert kernel(code + "e.reset(); e.run();", ["yes"]) == "yes!\n"


def check_a_prompt_can_be_interrupted(kernel):
    kernel("%%clips stops\n(assert (kept)) (read)", [None])
    assert kernel.reply["ename"] == "KeyboardInterrupt"
    assert kernel("stops.facts()") == "f-1     (kept)"


def test_in_a_kernel(kernel):
    """One test, since each worker of pytest-xdist would start a kernel of its own."""
    check_the_sample(kernel)
    check_an_error_is_its_message_alone(kernel)
    check_the_name_of_the_environment(kernel)
    check_reading_prompts(kernel)
    check_a_prompt_can_be_interrupted(kernel)
