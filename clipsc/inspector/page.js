// The inspector's page. All that comes from the program goes in as text nodes, never as markup.

const $ = (id) => document.getElementById(id);
const STATUS = {
  idle: "Ready", running: "Running…", reading: "Waiting for your answer", closed: "Closed",
};
const OUTPUT_KEPT = 5000;
const REMOVALS = { facts: "retract", rules: "undefrule", templates: "undeftemplate" };

const view = { kind: "facts", page: 0, chosen: null, status: "running" };
const typed = { lines: [], position: 0 };
const tickets = { list: 0, detail: 0 }; // so that a slow reply cannot overwrite a later one

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

async function get(path, query) {
  const response = await fetch(`${path}?${new URLSearchParams(query)}`);
  if (!response.ok) throw new Error(`The inspector answered ${response.status}.`);
  return response.json();
}

async function post(action, body = "") {
  try {
    const { problem } = await (await fetch(action, { method: "POST", body })).json();
    if (problem) $("status").textContent = problem;
    return !problem;
  } catch {
    showStatus("closed");
    return false;
  }
}

// Lists

function rowOf(kind, { key, label, text, mark = "" }) {
  const row = element(key === undefined ? "div" : "button", `row ${mark}`,
    element("span", "label", label), element("span", "text", text), element("span", "mark", mark));
  if (key !== undefined) {
    row.dataset.key = `${kind} ${key}`;
    row.onclick = () => {
      view.chosen = { kind, key };
      markChosen();
      showDetail();
    };
  }
  return element("li", "", row);
}

function markChosen() {
  const chosen = view.chosen && `${view.chosen.kind} ${view.chosen.key}`;
  for (const row of document.querySelectorAll("button.row")) {
    row.setAttribute("aria-current", row.dataset.key === chosen);
  }
}

function fill(list, kind, rows, otherwise) {
  const focused = list.contains(document.activeElement) && document.activeElement.dataset.key;
  list.replaceChildren(...rows.map((row) => rowOf(kind, row)));
  if (!rows.length) list.append(element("li", "note", otherwise));
  [...list.querySelectorAll("button")].find((row) => row.dataset.key === focused)?.focus();
}

async function showLists() {
  const ticket = ++tickets.list, { kind } = view, filter = $("filter").value;
  const { list, counts, agenda, focus } = await get(`list/${kind}`, { filter, page: view.page });
  if (ticket !== tickets.list) return;
  const totals = { facts: list?.all, ...counts };
  for (const tab of document.querySelectorAll("[data-kind]")) {
    tab.setAttribute("aria-pressed", tab.dataset.kind === kind);
    const total = totals[tab.dataset.kind];
    if (total !== undefined) tab.lastElementChild.textContent = total.toLocaleString("en");
  }
  $("pager").hidden = !(list?.pages > 1);
  if (list) {
    view.page = list.page;
    const rows = [...list.rows, ...(filter ? [] : list.gone ?? [])];
    fill($("rows"), kind, rows, filter ? "Nothing fits the filter." : `No ${kind}.`);
    $("place").textContent = `Page ${list.page + 1} of ${list.pages}`;
    $("previous").disabled = list.page === 0;
    $("next").disabled = list.page + 1 === list.pages;
  } else {
    fill($("rows"), kind, [], "This shows once the program pauses.");
  }
  fill($("agenda"), "rules", agenda ?? [], agenda ? "No rule is waiting to fire." : "Running…");
  $("waiting").textContent = counts?.agenda.toLocaleString("en") ?? "";
  if (focus) $("focus").textContent = `Focus: ${focus.join(" › ") || "none"}`;
  markChosen();
}

// Explanations

function treeOf({ nodes, cut }) {
  const lists = [element("ul", "tree")];
  for (const { depth, fact, rule, origin } of nodes) {
    const below = element("ul", "");
    const note = element("span", rule ? "note rule" : "note", origin);
    lists[depth].append(element("li", "", element("code", "", fact), note, below));
    lists[depth + 1] = below;
  }
  return [lists[0], cut ? element("p", "note", "The tree goes on. (why) prints it.") : ""];
}

function constructOf({ source, verdict, conditions }) {
  const parts = [element("h3", "", "Source"), element("pre", "", source)];
  if (!conditions) return parts;
  const line = (tag, className, ...cells) =>
    element("tr", className, ...cells.map((cell) => element(tag, "", String(cell ?? ""))));
  const rows = conditions.flatMap((one, place) => {
    const before = conditions[place - 1], opens = before?.branch !== one.branch;
    const fails = one.matches === 0 && (opens || before.matches > 0);
    const row = line("td", fails ? "failing" : "", one.line, one.text, one.matches);
    return before && opens ? [line("th", "", "", "or", ""), row] : [row];
  });
  const table = element("table", "", line("th", "", "Line", "Condition", "Matches"), ...rows);
  return [table, element("h3", "", "Why not"), element("pre", "verdict", verdict), ...parts];
}

async function showDetail() {
  const ticket = ++tickets.detail;
  const { kind, key } = view.chosen ?? {};
  const detail = kind ? await get(`detail/${kind}`, { key })
    : { missing: "Choose a fact to see how it was derived, or a rule to see why it does not fire." };
  if (ticket !== tickets.detail) return;
  if (kind) $("subject").textContent = kind === "facts" ? `Why f-${key}` : key;
  $("remove").hidden = Boolean(detail.missing);
  $("remove").textContent = kind === "facts" ? "Retract" : "Remove";
  $("detail").replaceChildren(...(detail.missing ? [element("span", "note", detail.missing)]
    : kind === "facts" ? treeOf(detail) : constructOf(detail)));
}

// Status and output

function showStatus(status) {
  const asks = status === "reading" && view.status !== "reading";
  view.status = document.body.dataset.status = status;
  $("status").textContent = STATUS[status];
  for (const id of ["reset", "step", "run", "undo", "redo", "remove"]) {
    // Not `disabled`, which would lose the focus, and a key that comes as a short command ends.
    $(id).setAttribute("aria-disabled", status !== "idle");
  }
  $("halt").disabled = status === "idle" || status === "closed";
  $("close").disabled = $("entry").disabled = status === "closed";
  $("prompt").textContent = status === "reading" ? "Answer>" : "CLIPS>";
  $("entry").placeholder = status === "reading" ? "" : "Press : to type a command";
  if (asks) $("entry").focus();
}

function showOutput(pieces) {
  const output = $("output");
  const following = output.scrollHeight - output.scrollTop - output.clientHeight < 40;
  output.append(...pieces.map(([, kind, text]) => element("span", kind, text)));
  while (output.childNodes.length > OUTPUT_KEPT) output.firstChild.remove();
  if (following) output.scrollTop = output.scrollHeight;
}

async function follow() {
  let version = -1, output = 0;
  while (view.status !== "closed") {
    const news = await get("news", { version, output });
    output = news.output.at(-1)?.[0] ?? output;
    showOutput(news.output);
    showStatus(news.status);
    if (news.status !== "closed" && (news.version !== version || news.status === "running")) {
      await Promise.allSettled([showLists(), showDetail()]);
    }
    version = news.version;
  }
}

// Controls

function turnTo(kind, page) {
  Object.assign(view, { kind, page });
  $("rows").scrollTop = 0;
  showLists();
}

for (const [id, text] of [["reset", "(reset)"], ["step", "(run 1)"], ["run", "(run)"]]) {
  $(id).onclick = () => post("command", text);
}
for (const id of ["halt", "undo", "redo", "close"]) $(id).onclick = () => post(id);
for (const tab of document.querySelectorAll("[data-kind]")) {
  tab.onclick = () => turnTo(tab.dataset.kind, 0);
}
$("remove").onclick = () => post("command", `(${REMOVALS[view.chosen.kind]} ${view.chosen.key})`);
$("filter").oninput = () => turnTo(view.kind, 0);
$("previous").onclick = () => turnTo(view.kind, view.page - 1);
$("next").onclick = () => turnTo(view.kind, view.page + 1);

$("entry").onkeydown = async (event) => {
  const entry = event.target, text = entry.value;
  const move = { ArrowUp: -1, ArrowDown: 1 }[event.key];
  if (event.key === "Enter" && !event.shiftKey && !event.isComposing) {
    event.preventDefault();
    const answers = view.status === "reading";
    if (!answers && !text.trim()) return;
    if (!answers) typed.position = typed.lines.push(text);
    entry.value = "";
    if (!await post(answers ? "answer" : "command", text)) entry.value ||= text;
  } else if (move && !text.includes("\n") && text === (typed.lines[typed.position] ?? "")) {
    event.preventDefault();
    typed.position = Math.min(Math.max(typed.position + move, 0), typed.lines.length);
    entry.value = typed.lines[typed.position] ?? "";
  }
};

document.onkeydown = (event) => {
  const { target, key } = event;
  if (key === "Escape") target.blur();
  if (event.ctrlKey || event.metaKey || event.altKey || target.matches("input, textarea")) return;
  const field = { "/": $("filter"), ":": $("entry") }[key];
  const sibling = { ArrowUp: "previousElementSibling", ArrowDown: "nextElementSibling" }[key];
  const neighbour = target.matches(".row") && target.parentElement[sibling]?.firstElementChild;
  if (field || neighbour) {
    event.preventDefault();
    (field || neighbour).focus();
  }
  for (const button of document.querySelectorAll("button[data-key]:not(.row)")) {
    if (button.dataset.key === key.toLowerCase()) button.click();
  }
};

follow().catch(() => showStatus("closed"));
