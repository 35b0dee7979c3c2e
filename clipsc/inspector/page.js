// The inspector's page. All that comes from the program goes in as text nodes, never as markup.

import { servePrompt } from "./page.prompt.js";
import { $, code, counted, element, listing, prose } from "./page.text.js";

const STATUS = {
  idle: "Ready", running: "Running…", reading: "Waiting for your answer", closed: "Closed",
};
const OUTPUT_KEPT = 5000;
const REMOVALS = {
  facts: "retract", rules: "undefrule", templates: "undeftemplate", classes: "undefclass",
  globals: "undefglobal",
};
const NAMED = ["rules", "templates", "classes"]; // lists of names, and not of CLIPS text
const REPEATS = "Going back repeats that command up to this firing, and with it what it did to "
  + "files, other programs or Python functions. Go back?";

// `find` is the key of a row to turn to, and `firing` a number in the timeline, or 0 for its end.
const view = { kind: "facts", page: 0, find: "", firing: 0, chosen: null, status: "running" };
const tickets = { list: 0, detail: 0, timeline: 0 }; // so that no slow reply overwrites a later one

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

function button(className, label, action) {
  return Object.assign(element("button", className, label), { onclick: action });
}

const timesFired = (count) => ["not fired", "fired once"][count] ?? `fired ${counted(count)} times`;

async function choose(kind, key) {
  view.chosen = { kind, key };
  markChosen();
  await showDetail();
  $("detail").scrollTo(0, 0);
}

// Opens something, and turns its list to it.
function link({ kind, key, label }) {
  return !kind ? element("span", "label", label) : button("link", label, () => {
    $("filter").value = "";
    Object.assign(view, { page: kind === view.kind ? view.page : 0, kind, find: String(key) });
    showLists();
    choose(kind, key);
  });
}

function rowOf(kind, { label, text, mark = "", fired, key }) {
  if (kind === "instances") key = label.slice(1, -1);
  const row = element(key === undefined ? "div" : "button", `row ${mark}`,
    element("span", "label", label), NAMED.includes(kind) ? prose(text) : code(text, "text"),
    element("span", "mark", fired === undefined ? mark : timesFired(fired)));
  if (key !== undefined) {
    row.dataset.key = `${kind} ${key}`;
    row.onclick = async () => {
      await choose(kind, key);
      $("explanation").scrollIntoView({ block: "nearest" });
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
  const ticket = ++tickets.list, { kind, page, find } = view, filter = $("filter").value;
  const { list, counts, agenda, focus } = await get(`list/${kind}`, { filter, page, find });
  if (ticket !== tickets.list) return;
  const totals = { facts: list?.all, ...counts };
  for (const tab of document.querySelectorAll("[data-kind]")) {
    tab.setAttribute("aria-pressed", tab.dataset.kind === kind);
    const total = totals[tab.dataset.kind];
    if (total !== undefined) tab.lastElementChild.textContent = counted(total);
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
  if (find && list) {
    view.find = "";
    const row = $("rows").querySelector('[aria-current="true"]');
    if (row) $("rows").scrollTop = row.offsetTop - $("rows").offsetTop - $("rows").clientHeight / 3;
    (row ?? $("explanation")).scrollIntoView({ block: "nearest" });
  }
}

// Explanations

function treeOf({ nodes, cut }) {
  const lists = [element("ul", "tree")];
  for (const { depth, fact, rule, origin } of nodes) {
    const below = element("ul", "");
    const note = element("span", rule ? "note rule" : "note", origin);
    lists[depth].append(element("li", "", code(fact), note, below));
    lists[depth + 1] = below;
  }
  return [lists[0], cut ? element("p", "note", "The tree goes on. (why) prints it.") : ""];
}

function line(tag, className, ...cells) {
  return element("tr", className, ...cells.map((cell) => element(tag, "", cell ?? "")));
}

function conditionsOf(conditions) {
  const rows = conditions.flatMap((one, place) => {
    const before = conditions[place - 1], opens = before?.branch !== one.branch;
    const fails = one.matches === 0 && (opens || before.matches > 0);
    const row = line("td", fails ? "failing" : "", one.line, code(one.text), one.matches);
    return before && opens ? [line("th", "", "", "or", ""), row] : [row];
  });
  return element("table", "conditions", line("th", "", "Line", "Condition", "Matches"), ...rows);
}

function partsOf(detail) {
  const { missing, nodes, value, links, table, conditions, verdict, source, changes } = detail;
  const parts = [], add = (heading, ...more) => parts.push(element("h3", "", heading), ...more);
  if (missing) parts.push(element("p", "note", missing));
  if (nodes) parts.push(...treeOf(detail));
  if (value !== undefined) add("Value", code(value));
  for (const [heading, targets] of Object.entries(links ?? {})) {
    if (targets.length) add(heading, element("p", "links", ...targets.map(link)));
  }
  if (table?.length > 1) {
    const rows = table.slice(1).map(([name, text]) => line("td", "", name, code(text)));
    parts.push(element("table", "slots", line("th", "", ...table[0]), ...rows));
  }
  if (conditions) parts.push(conditionsOf(conditions));
  if (verdict) add("Why not", element("pre", "verdict", prose(verdict)));
  if (source) add("Source", listing(source));
  if (changes?.length) add("Its latest firings", ...changes.map(firingOf));
  return parts;
}

async function showDetail() {
  const ticket = ++tickets.detail;
  const { kind, key } = view.chosen ?? {};
  const detail = kind ? await get(`detail/${kind}`, { key })
    : { missing: "Choose a fact to see how it was derived, or a rule to see why it does not fire." };
  if (ticket !== tickets.detail) return;
  if (kind) {
    const subject = { facts: `Why f-${key}`, instances: `[${key}]` }[kind] ?? key;
    const fired = detail.fired === undefined ? "" : ` ${timesFired(detail.fired)}`;
    $("subject").replaceChildren(subject, element("small", "", fired));
  }
  $("remove").hidden = Boolean(detail.missing) || !REMOVALS[kind];
  $("remove").textContent = kind === "facts" ? "Retract" : "Remove";
  $("detail").replaceChildren(...partsOf(detail));
}

// The timeline

function itemOf(item) {
  const { verb = "matched", text, slots = [] } = item;
  const changes = slots.map(([slot, before, after]) => element("span", "change",
    element("span", "slot", slot), slot && " ", code(before || "()", "before"), " → ",
    code(after || "()")));
  return element("li", verb, element("span", "verb", verb),
    element("span", "what", link(item), " ", code(text), ...changes));
}

function firingOf({ number, rule, matched, effects, omitted, back, outside }) {
  const goBack = button("back", "Back to here", () => {
    if (outside && !confirm(REPEATS)) return;
    view.firing = 0;
    post("back", String(number));
  });
  goBack.title = back ? "Go back to just before this firing" : "The history does not reach so far";
  goBack.disabled = !back;
  const name = link({ kind: "rules", key: rule, label: rule.replace(/^MAIN::/, "") });
  const items = element("ul", "", ...[...matched, ...effects].map(itemOf));
  if (omitted) items.append(element("li", "note", `and ${counted(omitted)} more changes`));
  const made = element("article", "firing",
    element("div", "heading", element("span", "label", counted(number)), name, goBack), items);
  made.dataset.number = number;
  return made;
}

async function showTimeline(turns = false) {
  const ticket = ++tickets.timeline, list = $("timeline");
  const { firings, first, last } = await get("timeline", { firing: view.firing });
  if (ticket !== tickets.timeline) return;
  const start = firings[0]?.number ?? 0, end = firings.at(-1)?.number ?? 0;
  const grew = list.dataset.last !== String(last);
  list.dataset.last = last;
  list.replaceChildren(...firings.map(firingOf));
  if (!last) list.append(element("p", "note", "No rule has fired since the reset. Press Step."));
  if (start === first && first > 1) {
    list.prepend(element("p", "note", `The ${counted(first - 1)} firings before are not kept.`));
  }
  $("travel").hidden = firings.length > last - first || !last;
  $("fired").textContent = $("travel").hidden ? counted(last)
    : `${counted(start)} to ${counted(end)} of ${counted(last)}`;
  $("earlier").disabled = start === first;
  $("later").disabled = $("latest").disabled = end === last;
  $("earlier").onclick = () => turnTimeline(start - 1);
  $("later").onclick = () => turnTimeline(end + 1);
  if (turns || (grew && !view.firing)) {
    const shown = list.querySelector(`[data-number="${view.firing}"]`) ?? list.lastElementChild;
    list.scrollTop = shown.offsetTop - list.offsetTop;
  }
}

function turnTimeline(firing) {
  view.firing = firing;
  showTimeline(true);
}

// Status and output

function showStatus(status) {
  const asks = status === "reading" && view.status !== "reading";
  view.status = document.body.dataset.status = status;
  $("status").textContent = STATUS[status];
  for (const id of ["reset", "step", "run", "undo", "redo", "reload", "remove"]) {
    // Not `disabled`, which would lose the focus, and a key that comes as a short command ends.
    $(id).setAttribute("aria-disabled", status !== "idle");
  }
  $("halt").disabled = status === "idle" || status === "closed";
  $("close").disabled = $("entry").disabled = status === "closed";
  $("prompt").textContent = status === "reading" ? "Answer>" : "CLIPS>";
  $("entry").placeholder = status === "reading" ? "" : "Press : to type, and Tab to complete";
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
      await Promise.allSettled([showLists(), showDetail(), showTimeline()]);
    }
    version = news.version;
  }
}

// Controls

function turnTo(kind, page) {
  Object.assign(view, { kind, page, find: "" });
  $("rows").scrollTop = 0;
  showLists();
}

for (const [id, text] of [["reset", "(reset)"], ["step", "(run 1)"], ["run", "(run)"]]) {
  $(id).onclick = () => {
    view.firing = 0;
    post("command", text);
  };
}
for (const id of ["halt", "undo", "redo", "reload", "close"]) $(id).onclick = () => post(id);
for (const tab of document.querySelectorAll("[data-kind]")) {
  tab.onclick = () => turnTo(tab.dataset.kind, 0);
}
$("remove").onclick = () => post("command", `(${REMOVALS[view.chosen.kind]} ${view.chosen.key})`);
$("filter").oninput = () => turnTo(view.kind, 0);
$("previous").onclick = () => turnTo(view.kind, view.page - 1);
$("next").onclick = () => turnTo(view.kind, view.page + 1);

$("latest").onclick = () => turnTimeline(0);
$("firing").onchange = () => turnTimeline(Math.trunc(Math.min($("firing").value, 1e15)));
servePrompt(() => view.status === "reading", post);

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
