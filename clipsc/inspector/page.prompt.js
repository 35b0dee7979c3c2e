// The prompt: sending, recalling and completing.

import { $, element } from "./page.text.js";

const entry = $("entry"), menu = $("completions");
const typed = { lines: [], position: 0 };
let offered = [], chosen = -1;
let wordStart = 0, offeredAt = 0; // in the entry, when the names were fetched

function offer(completions) {
  offered = completions;
  chosen = -1;
  menu.replaceChildren(...completions.map((one, place) => {
    const option = element("li", "", element("span", "", one.name), element("small", "", one.kind));
    option.id = `completion-${place}`;
    option.setAttribute("role", "option");
    option.onmousedown = (event) => {
      event.preventDefault(); // The entry keeps the focus.
      accept(one);
    };
    return option;
  }));
  menu.hidden = !completions.length;
  entry.setAttribute("aria-expanded", !menu.hidden);
  entry.removeAttribute("aria-activedescendant");
}

function accept({ name, replaces }) {
  const end = entry.selectionStart;
  entry.setRangeText(name, end - replaces.length, end, "end");
  offer([]);
}

function moveChoice(by) {
  menu.children[chosen]?.removeAttribute("aria-selected");
  chosen = (Math.max(chosen, by < 0 ? 0 : -1) + by + offered.length) % offered.length;
  const option = menu.children[chosen];
  option.setAttribute("aria-selected", true);
  option.scrollIntoView({ block: "nearest" });
  entry.setAttribute("aria-activedescendant", option.id);
}

const beforeCursor = () => entry.value.slice(0, entry.selectionStart);

// What all the names begin with goes in at once.
async function complete() {
  const text = beforeCursor();
  const { completions } = await (await fetch("completions", { method: "POST", body: text })).json();
  if (text !== beforeCursor() || document.activeElement !== entry) return;
  if (!completions.length) return;
  const { replaces } = completions[0];
  offeredAt = text.length;
  wordStart = offeredAt - replaces.length;
  let shared = completions[0].name;
  while (!completions.every(({ name }) => name.startsWith(shared))) shared = shared.slice(0, -1);
  if (shared.length < replaces.length) return offer(completions);
  accept({ name: shared, replaces });
  if (completions.length > 1) offer(completions.map((one) => ({ ...one, replaces: shared })));
}

function chooseBy(event) {
  const by = { ArrowUp: -1, ArrowDown: 1, Tab: event.shiftKey ? -1 : 1 }[event.key];
  if (by) moveChoice(by);
  else if (event.key === "Enter" && chosen >= 0) accept(offered[chosen]);
  else if (event.key === "Escape") offer([]);
  else {
    if (/^(Enter|Arrow|Home|End)/.test(event.key)) offer([]);
    return false;
  }
  event.preventDefault();
  event.stopPropagation();
  return true;
}

export function servePrompt(isAnswering, post) {
  entry.onblur = entry.onclick = () => offer([]);
  entry.oninput = () => { // The list narrows as the word grows.
    const text = beforeCursor();
    const grown = offered.map((one) => ({ ...one, replaces: text.slice(wordStart) }));
    offer(text.length < offeredAt ? [] : grown.filter((one) => one.name.startsWith(one.replaces)));
  };
  entry.onkeydown = async (event) => {
    if (event.isComposing || (offered.length && chooseBy(event))) return;
    const text = entry.value, answers = isAnswering();
    const move = { ArrowUp: -1, ArrowDown: 1 }[event.key];
    if (event.key === "Tab" && !event.shiftKey && !answers && text.trim()) {
      event.preventDefault();
      complete();
    } else if (event.key === "Enter" && !event.shiftKey) {
      event.preventDefault();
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
}
